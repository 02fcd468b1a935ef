#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

// The part of RocksDB that Atoll uses, so that its headers stay in this folder.
namespace atl::kv {

// Column families. Bulk data sits apart, so that changing records never makes compaction copy it.
enum class Space : uint8_t { kRecords, kBulk };

// A one-letter prefix, then numbers that sort as numbers.
std::string Key(char prefix, uint64_t number);
std::string Key(char prefix, uint64_t first, uint64_t second);

// Changes that are written together or not at all.
class Changes {
 public:
  void Put(Space space, std::string key, std::string value);
  void Delete(Space space, std::string key);
  void DeleteRange(Space space, std::string begin, std::string end);

  size_t bytes() const { return bytes_; }

 private:
  friend class Database;

  enum class Kind : uint8_t { kPut, kDelete, kDeleteRange };
  struct Change {
    Kind kind;
    Space space;
    std::string key;
    std::string value;
  };

  std::vector<Change> changes_;
  size_t bytes_ = 0;
};

// Keeps the database readable as it was. It must not outlive the database.
struct Snapshot;

// Writes an SST file for Database::Ingest. Keys must rise, and there must be one.
class TableWriter {
 public:
  virtual ~TableWriter() = default;
  virtual absl::Status Add(std::string_view key, std::string_view value) = 0;
  virtual absl::Status Finish() = 0;
};

enum class Durability { kLazy, kSynced };

class Engine;

// Thread-safe. A full disk is ResourceExhausted, and a damaged file DataLoss.
class Database {
 public:
  static absl::StatusOr<std::unique_ptr<Database>> Open(const std::filesystem::path& folder,
                                                        size_t memory_bytes);
  ~Database();

  // A null snapshot reads the latest state.
  absl::StatusOr<std::optional<std::string>> Find(Space space, std::string_view key,
                                                  const Snapshot* snapshot = nullptr) const;

  // Find, for a key whose absence means damage.
  absl::StatusOr<std::string> Get(Space space, std::string_view key,
                                  const Snapshot* snapshot = nullptr) const;

  // Visits in order the values of the keys that start with `prefix`.
  absl::Status Scan(Space space, char prefix,
                    absl::FunctionRef<absl::Status(std::string_view)> visit) const;

  // A synced write makes all earlier ones durable too. One that fails may yet show after a restart,
  // until Recover succeeds.
  absl::Status Write(const Changes& changes, Durability durability);

  // Readies it for writes again after a failure, if there was one.
  absl::Status Recover();

  // Fails a little before the disk is full. Call it before adding data, and not before deleting.
  absl::Status CheckRoomToGrow() const;

  std::shared_ptr<const Snapshot> TakeSnapshot();

  absl::StatusOr<std::unique_ptr<TableWriter>> CreateTable(const std::filesystem::path& file);

  // Moves a finished table into the bulk space, durably.
  absl::Status Ingest(const std::filesystem::path& file);

  // Deletes the bulk keys in [begin, end), if there are any, and gives their space back.
  absl::Status Purge(const std::string& begin, const std::string& end);

  // Moves what the write-ahead log holds into tables, and frees the log.
  absl::Status Flush();
  size_t UnflushedBytes() const;

  // With those that are replaced, and deletions, until a compaction drops them.
  uint64_t CountEntries(Space space) const;

  // Gives back the space of all that is deleted, in the background, once no snapshot is older than
  // `since`, which may be null.
  void CompactSoon(const Snapshot* since);

  // Waits for that, unless a snapshot or a full disk holds it up.
  void AwaitCompaction();

 private:
  explicit Database(std::unique_ptr<Engine> engine);

  std::unique_ptr<Engine> engine_;
};

}  // namespace atl::kv
