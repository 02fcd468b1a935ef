#pragma once

#include <memory>
#include <span>
#include <vector>

#include "slave/store/pages/shard_version.h"

namespace atl {

// Quads by Position, which may repeat. The removals come first.
struct SmallChange {
  std::vector<Key> removed;
  std::vector<Key> added;
  uint64_t stamp = 0;
  Sight sight;  // It removes only the rows that this admits.
};

// How many rows a change took out of a shard, and how many it then put in that were not there, or
// were older than its sight reaches.
struct ChangeCounts {
  uint64_t removed = 0;
  uint64_t added = 0;
};

struct PatchedVersion {
  std::shared_ptr<const ShardVersion> version;
  std::vector<ChangeCounts> counts;  // For each change.
};

// Makes changes in turn, in memory alone, as patches on the pages that they fall in. The result
// shares all else with `base`. It reads one order to learn which quads are there, and seldom
// others.
absl::StatusOr<PatchedVersion> PatchVersion(const ShardVersion& base,
                                            std::span<const SmallChange> changes, size_t page_rows);

}  // namespace atl
