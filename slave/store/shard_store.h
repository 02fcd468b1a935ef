#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "absl/functional/function_ref.h"
#include "atoll/node/stored.pb.h"
#include "slave/store/quad_sorter.h"
#include "slave/store/shard_version.h"

namespace atl {

// A shard's database. Pages, directory chunks and pieces of the placement table are numbered blocks
// that never change, and one record, the manifest, names those of the current version. So a write
// first stages its blocks where nothing sees them, and takes effect by replacing that record.
//
// Not thread-safe; the versions that it gives are.
class ShardStore {
 public:
  struct Write {
    uint64_t id = 0;
    uint64_t stamp = 0;
    size_t page_rows = 0;
    std::string_view placement;  // For the write's new resources.
  };

  // Hears the share of the work that is done. Its failure stops the write.
  using Progress = absl::FunctionRef<absl::Status(double)>;

  static absl::StatusOr<std::unique_ptr<ShardStore>> Open(const std::filesystem::path& folder,
                                                          std::filesystem::path scratch,
                                                          size_t database_bytes,
                                                          size_t cache_bytes);

  const std::optional<node::Identity>& identity() const { return identity_; }

  // Requires version 0.
  absl::Status Adopt(const node::Identity& identity);

  const std::shared_ptr<const ShardVersion>& current() const { return current_; }

  // Durably stages the next version, and gives a view of it.
  absl::StatusOr<std::shared_ptr<const ShardVersion>> Stage(const Write& write, QuadSorter& quads,
                                                            Progress progress);

  // Makes the entry's version current, unless that is done already.
  absl::Status Apply(const node::LogEntry& entry);

  // Drops the staged version, or what a failed Stage left, and frees its space.
  absl::Status Discard();

 private:
  ShardStore(std::unique_ptr<kv::Database> database, std::filesystem::path scratch,
             size_t cache_bytes)
      : database_(std::move(database)), scratch_(std::move(scratch)), cache_(cache_bytes) {}

  absl::Status Recover();
  absl::StatusOr<node::StagedWrite> WriteBlocks(const Write& write, QuadSorter& quads,
                                                Progress progress);
  absl::StatusOr<std::shared_ptr<ShardVersion>> View(const node::ShardManifest& manifest,
                                                     bool committed);

  std::unique_ptr<kv::Database> database_;
  std::filesystem::path scratch_;
  ClockCache<Page> cache_;
  std::optional<node::Identity> identity_;
  node::ShardManifest manifest_;
  std::optional<node::StagedWrite> staged_;
  std::shared_ptr<const ShardVersion> current_;
};

}  // namespace atl
