#pragma once

#include <array>
#include <functional>
#include <memory>
#include <string>

#include "common/base/memory/clock_cache.h"
#include "common/kv/database.h"
#include "partition/placement.h"
#include "slave/store/pages/page.h"
#include "slave/store/pages/page_directory.h"

namespace atl {

// A block's key in the bulk space.
inline std::string BlockName(uint64_t block) { return kv::Key('B', block); }

// A shard as one version of the store has it. Immutable. It must not outlive its ShardStore.
struct ShardVersion {
  const PageDirectory& directory(Order order) const {
    return directories[static_cast<size_t>(order)];
  }
  uint64_t triples() const { return directory(Order::kSpo).rows(); }
  bool has_named_graphs() const { return directory(Order::kGspo).rows() > 0; }

  absl::StatusOr<std::string> ReadBlock(uint64_t block) const {
    if (read_elsewhere) return read_elsewhere(block);
    return database->Get(kv::Space::kBulk, BlockName(block), snapshot.get());
  }

  // Through the cache. Queries read by way of a ShardView.
  absl::StatusOr<std::shared_ptr<const Page>> ReadPage(const PageEntry& entry,
                                                       bool with_stamps) const;

  // With the stamps, for rewriting.
  absl::StatusOr<std::vector<Row>> ReadRows(const PageEntry& entry) const;

  uint64_t checkpoint = 0;  // The one whose blocks it reads, committed or staged.
  std::array<PageDirectory, kOrderCount> directories;
  Placement placement;
  std::vector<uint64_t> placement_blocks;

  kv::Database* database = nullptr;
  std::shared_ptr<const kv::Snapshot> snapshot;
  ClockCache<Page>* cache = nullptr;
  uint64_t cache_offset = 0;  // Added to a block's number, since stores share the cache.

  // For pages that are in no database.
  std::function<absl::StatusOr<std::string>(uint64_t block)> read_elsewhere;
};

// One that no other store has.
uint64_t NewCacheOffset();

// A version as one request sees it: each quad that its sight admits, once. It refers to both.
class ShardView {
 public:
  ShardView(const ShardVersion& version, const Sight& sight) : version_(&version), sight_(&sight) {}

  // It sees all.
  ShardView(const ShardVersion& version);  // NOLINT(google-explicit-constructor)

  const PageDirectory& directory(Order order) const { return version_->directory(order); }

  // It may be true for the sake of hidden quads.
  bool has_named_graphs() const { return version_->has_named_graphs(); }

  // If so, the entry describes just what is seen. Otherwise it only bounds that.
  bool SeesWhole(const PageEntry& entry) const {
    return !entry.labelled && entry.oldest >= sight_->since;
  }

  // Null if it sees nothing there.
  absl::StatusOr<std::shared_ptr<const Page>> ReadPage(const PageEntry& entry) const;

 private:
  const ShardVersion* version_;
  const Sight* sight_;
};

}  // namespace atl
