#pragma once

#include <optional>
#include <vector>

#include "slave/store/pages/shard_version.h"

namespace atl {

// A stretch of what turns one version of a shard into another, as quads by Position.
struct ShardDifference {
  std::vector<Key> removed;  // Under every label, though some may be added again.
  std::vector<Row> added;    // With those whose stamp has changed.
  std::optional<Key> next;   // Where the next stretch starts, if there is one.
};

// Compares about `most_rows` rows from the key `from` on. It does not read the pages that the
// versions share, so they must be of one store, or `before` be empty.
absl::StatusOr<ShardDifference> Compare(const ShardVersion& before, const ShardVersion& after,
                                        const Key& from, size_t most_rows);

}  // namespace atl
