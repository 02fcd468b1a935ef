#pragma once

#include <rocksdb/db.h>

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "common/kv/database.h"
#include "common/kv/sync_mark.h"

// For this folder alone, since it brings RocksDB's headers.
namespace atl::kv {

struct Snapshot {
  const rocksdb::Snapshot* handle;
};

absl::Status Convert(const rocksdb::Status& status, const std::filesystem::path& place);

// An open RocksDB, and what keeps it healthy: checks for damage and for room, recovery from a full
// disk, and compaction on request.
class Engine {
 public:
  static absl::StatusOr<std::unique_ptr<Engine>> Open(const std::filesystem::path& folder,
                                                      size_t memory_bytes);
  ~Engine();

  rocksdb::DB& db() const { return *db_; }
  const rocksdb::Options& options() const { return options_; }
  const std::filesystem::path& folder() const { return folder_; }
  rocksdb::ColumnFamilyHandle* Family(Space space) const {
    return families_[static_cast<size_t>(space)];
  }
  absl::Status Check(const rocksdb::Status& status) const { return Convert(status, folder_); }

  // These are as Database's.
  absl::Status Write(rocksdb::WriteBatch& batch, Durability durability);
  absl::Status Ingest(const std::filesystem::path& file);
  absl::Status Recover();
  absl::Status CheckRoomToGrow() const;
  size_t UnflushedBytes() const;
  absl::Status Flush();
  void CompactSoon(uint64_t oldest_snapshot);
  void AwaitCompaction();

 private:
  class ErrorListener;

  explicit Engine(const std::filesystem::path& folder)
      : folder_(folder), mark_(folder / "SYNCED"), manifest_mark_(folder / "LISTED") {}

  absl::Status CheckWhole(const std::vector<rocksdb::ColumnFamilyDescriptor>& families) const;
  absl::Status CheckRoom(uint64_t bytes, bool with_reserve) const;
  absl::Status PrimeMemtable();
  absl::Status CopyTable(const std::filesystem::path& file);
  bool SnapshotsHoldBack() const;
  void CompactOnRequest();
  absl::Status CompactAll();

  std::filesystem::path folder_;
  SyncMark mark_;           // The sequence number of the last synced write.
  SyncMark manifest_mark_;  // The end of the manifest, which lists the tables.
  rocksdb::Options options_;
  std::atomic<bool> stalled_ = false;  // RocksDB has met a failure, and takes no writes.
  std::unique_ptr<rocksdb::DB> db_;
  std::vector<rocksdb::ColumnFamilyHandle*> families_;

  std::mutex recovering_;
  std::optional<uint64_t> failed_log_;  // Guarded by recovering_.

  // Once it has resumed, RocksDB 7.8 still takes itself for stopped in places: it aborts the
  // process on an ingestion, and does not wait for a flush. Set under recovering_.
  std::atomic<bool> resumed_ = false;

  std::mutex mutex_;  // Guards the rest.
  std::condition_variable changed_;
  std::optional<uint64_t> compaction_wanted_;  // Once no snapshot is older than this.
  bool compacting_ = false;
  bool failing_ = false;  // The last compaction lacked room.
  std::atomic<bool> closing_ = false;
  std::thread compactor_;
};

}  // namespace atl::kv
