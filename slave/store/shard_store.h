#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "absl/functional/function_ref.h"
#include "atoll/node/stored.pb.h"
#include "slave/store/patch_writer.h"
#include "slave/store/quad_sorter.h"

namespace atl {

// A shard's database. Pages, directory chunks and pieces of the placement table are numbered blocks
// that never change, and one record, the manifest, names those of the last checkpoint. So a write
// first stages its blocks where nothing sees them, and takes effect by replacing that record.
//
// Not thread-safe; the versions that it gives are.
class ShardStore {
 public:
  // One step of a transaction. What it does is listed in the order of doing.
  struct Step {
    uint64_t write = 0;  // Names the transaction.
    uint64_t stamp = 0;
    size_t page_rows = 0;
    bool clears = false;  // Drops every row, and the placement table.
    QuadSorter* removed = nullptr;
    QuadSorter* added = nullptr;
    std::string_view placement;  // For more resources.
  };

  struct Staged {
    std::shared_ptr<const ShardVersion> version;
    ChangeCounts counts;
  };

  // Hears the share of the work that is done. Its failure stops the write.
  using Progress = absl::FunctionRef<absl::Status(double)>;

  static absl::StatusOr<std::unique_ptr<ShardStore>> Open(const std::filesystem::path& folder,
                                                          std::filesystem::path scratch,
                                                          size_t database_bytes,
                                                          size_t cache_bytes);

  const std::optional<node::Identity>& identity() const { return identity_; }

  // True if it has never staged or applied a write that may count.
  bool unused() const { return current_->checkpoint == 0 && !staged_; }

  // Requires unused().
  absl::Status Adopt(const node::Identity& identity);

  // As of the last checkpoint.
  const std::shared_ptr<const ShardVersion>& current() const { return current_; }

  // Durably stages the next checkpoint: `base` with its patches stored and the step done. `base` is
  // what the transaction's last step gave, or else current(), either perhaps patched.
  absl::StatusOr<Staged> Stage(const ShardVersion& base, const Step& step, Progress progress);

  // Makes the checkpoint current, unless that is done already. It needs no room on the disk.
  absl::Status Apply(const node::Checkpoint& checkpoint);

  // Drops what is staged, or what a failed Stage left, and frees its space.
  absl::Status Discard();

  kv::Database& database() { return *database_; }

 private:
  ShardStore(std::unique_ptr<kv::Database> database, std::filesystem::path scratch,
             size_t cache_bytes)
      : database_(std::move(database)), scratch_(std::move(scratch)), cache_(cache_bytes) {}

  absl::Status Recover();
  absl::StatusOr<std::shared_ptr<const ShardVersion>> Rewrite(const ShardVersion& base,
                                                              const Step& step, QuadSorter* quads,
                                                              Progress progress);
  absl::StatusOr<std::shared_ptr<const ShardVersion>> View(const node::ShardManifest& manifest,
                                                           const ShardVersion& relative);
  ShardVersion EmptyVersion();
  absl::Status RecordApplied();
  void CompactIfWasteful();

  std::unique_ptr<kv::Database> database_;
  std::filesystem::path scratch_;
  ClockCache<Page> cache_;
  uint64_t next_block_ = 0;  // Never falls, so the cache may keep pages that were discarded.
  std::optional<node::Identity> identity_;
  node::ShardManifest manifest_;
  std::shared_ptr<const ShardVersion> current_;
  std::optional<kv::Changes> unrecorded_;  // An Apply that the disk has yet to take.
  std::optional<node::StagedWrite> staged_;
  std::shared_ptr<const ShardVersion> staged_version_;  // Null after a restart.
};

}  // namespace atl
