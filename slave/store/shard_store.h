#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "absl/functional/function_ref.h"
#include "atoll/node/stored.pb.h"
#include "slave/store/write/patch_writer.h"
#include "slave/store/write/quad_sorter.h"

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
    RowSorter* moved = nullptr;  // Stands in for `added`.
    uint64_t number = 0;         // Within the transaction.
    Sight sight;                 // It removes only the rows that this admits.
    uint64_t expiry = 0;  // Drops every row from before this time. It must then do nothing else.
  };

  struct Staged {
    std::shared_ptr<const ShardVersion> version;
    ChangeCounts counts;
  };

  // Hears the share of the work that is done. Its failure stops the write.
  using Progress = absl::FunctionRef<absl::Status(double)>;

  // Gives the first one or more of these blocks.
  using Fetch =
      absl::FunctionRef<absl::StatusOr<std::vector<std::string>>(std::span<const uint64_t>)>;

  // Any number of stores may share a scratch folder and a cache.
  static absl::StatusOr<std::unique_ptr<ShardStore>> Open(const std::filesystem::path& folder,
                                                          const std::filesystem::path& scratch,
                                                          size_t database_bytes,
                                                          std::shared_ptr<ClockCache<Page>> cache);
  static absl::StatusOr<std::unique_ptr<ShardStore>> Open(const std::filesystem::path& folder,
                                                          const std::filesystem::path& scratch,
                                                          size_t database_bytes,
                                                          size_t cache_bytes) {
    return Open(folder, scratch, database_bytes, std::make_shared<ClockCache<Page>>(cache_bytes));
  }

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

  // Drops all but its identity. No version that it has given may be read again.
  absl::Status Clear();

  // Stages and applies another store's checkpoint, block for block. This one must be empty, or be
  // an earlier Copy of the same store, whose blocks it then keeps.
  absl::Status Copy(node::ShardManifest manifest, Fetch fetch);

  // Why it cannot apply the checkpoint: Aborted if it has a later one, else FailedPrecondition.
  absl::Status OutOfStep(const node::Checkpoint& checkpoint) const;

  kv::Database& database() { return *database_; }

 private:
  ShardStore(std::unique_ptr<kv::Database> database, const std::filesystem::path& scratch,
             std::shared_ptr<ClockCache<Page>> cache);

  absl::Status Recover();
  absl::StatusOr<std::shared_ptr<const ShardVersion>> Rewrite(const ShardVersion& base,
                                                              const Step& step, Progress progress,
                                                              uint64_t& revived);
  absl::StatusOr<std::shared_ptr<const ShardVersion>> View(const node::ShardManifest& manifest,
                                                           const ShardVersion& relative);
  ShardVersion EmptyVersion();
  absl::Status RecordStaged(uint64_t step);
  absl::Status RecordApplied();
  void CompactIfWasteful();

  std::unique_ptr<kv::Database> database_;
  std::shared_ptr<ClockCache<Page>> cache_;
  uint64_t cache_offset_;
  std::filesystem::path table_file_;
  uint64_t next_block_ = 0;  // Only Clear lowers it, so the cache may keep discarded pages.
  std::optional<node::Identity> identity_;
  node::ShardManifest manifest_;
  std::shared_ptr<const ShardVersion> current_;
  std::optional<kv::Changes> unrecorded_;  // An Apply that the disk has yet to take.
  std::optional<node::StagedWrite> staged_;
  std::shared_ptr<const ShardVersion> staged_version_;  // Null after a restart.
};

// The manifest of a version that has no patches, without its checkpoint.
node::ShardManifest Outline(const ShardVersion& version);

}  // namespace atl
