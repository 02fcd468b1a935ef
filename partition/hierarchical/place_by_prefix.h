#pragma once

#include "absl/status/statusor.h"
#include "partition/cover.h"

namespace atl {

// The hierarchical cover. IRIs with a common prefix share a shard if they fit on one: the shard
// where the prefix is already, or else the lightest. A prefix that fits nowhere is split, down to
// single IRIs, which are hashed. A blank node follows a subject that refers to it.
//
// Scans the quads once and the resources once, and takes 13 bytes a new resource beyond the task's
// memory.
absl::StatusOr<PlacementResult> PlaceByPrefix(const PlacementTask& task, Arrivals& arrivals);

}  // namespace atl
