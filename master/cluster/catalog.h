#pragma once

#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "master/dictionary/dictionary_writer.h"
#include "master/planner/cost/statistics.h"
#include "partition/cover_kind.h"
#include "partition/placement.h"

namespace atl {

// All that the master knows of the store at one version. Immutable.
struct StoreVersion {
  uint64_t number() const { return record.version(); }
  CoverKind cover() const { return static_cast<CoverKind>(record.cover()); }
  uint64_t triples() const;

  node::StoreRecord record;
  Placement placement;
  DictionaryVersion dictionary;
  std::shared_ptr<const Statistics> statistics;
};

// A write that every slave has staged.
struct PreparedWrite {
  uint64_t id = 0;
  CoverKind cover = CoverKind::kHash;
  std::string cover_memo;
  std::string placement;
  std::vector<uint64_t> triples;  // For each shard.
  std::optional<node::StoreStatistics> statistics;
  const DictionaryWriter* terms = nullptr;
};

// The master's database: the store's record, the log, the placement table, the statistics and the
// dictionary. Thread-safe, with one writer at a time.
class Catalog {
 public:
  // A store that has data keeps its number of slaves. If `slaves` are its own in another order, it
  // keeps the order too.
  static absl::StatusOr<std::unique_ptr<Catalog>> Open(const std::filesystem::path& folder,
                                                       const std::vector<std::string>& slaves,
                                                       size_t database_bytes,
                                                       size_t text_cache_bytes);

  std::shared_ptr<const StoreVersion> current() const;
  Dictionary& dictionary() { return dictionary_; }

  // One synced batch is the commit point. Queries see the version once it is published.
  absl::StatusOr<std::shared_ptr<const StoreVersion>> Commit(const PreparedWrite& write);
  void Publish(std::shared_ptr<const StoreVersion> version);

  // The entry that made a version. Only the latest is kept, since a write needs every slave up to
  // date.
  absl::StatusOr<std::optional<std::string>> LogEntry(uint64_t version) const;

  // The former versions that nothing has used since the last call.
  std::vector<uint64_t> TakeUnused();

 private:
  Catalog(std::unique_ptr<kv::Database> database, size_t text_cache_bytes)
      : database_(std::move(database)), dictionary_(*database_, text_cache_bytes) {}

  absl::StatusOr<node::StoreRecord> OpenRecord(const std::vector<std::string>& slaves);
  absl::Status Recover(const std::vector<std::string>& slaves);

  std::unique_ptr<kv::Database> database_;
  Dictionary dictionary_;
  mutable std::mutex mutex_;  // Guards the rest.
  std::shared_ptr<const StoreVersion> current_;
  std::vector<std::pair<uint64_t, std::weak_ptr<const StoreVersion>>> former_;
};

// For IDs and seeds.
uint64_t RandomNumber();

}  // namespace atl
