#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "partition/cover.h"
#include "partition/shard_loads.h"

namespace atl {

// A load's new resources are numbered from 0. After them comes one anchor for each shard, which
// stands for all the resources that are there already.
using Vertex = uint32_t;

// A number of triples or of edges.
using Weight = uint32_t;

inline constexpr Vertex kNoVertex = std::numeric_limits<Vertex>::max();
inline constexpr uint64_t kMaxNewResources = 4'000'000'000;

constexpr Weight SaturatedWeight(uint64_t weight) {
  return std::min<uint64_t>(weight, std::numeric_limits<Weight>::max());
}

inline Vertex NewResourceCount(const PlacementTask& task) {
  return task.resource_count - task.placement.table_size();
}

inline Vertex VertexOf(const PlacementTask& task, TermId id) {
  const uint64_t offset = IndexOf(id) - task.placement.table_size();  // Wraps if the ID is old.
  const Vertex count = NewResourceCount(task);
  return IsStoredResource(id) && offset < count ? offset : count + task.placement.ShardOf(id);
}

// How much a load brings, and for whom.
struct Census {
  std::vector<Weight> weights;  // Each new resource's triples as a subject.
  uint64_t total_weight = 0;
  ShardLoads loads;  // What is stored, and what the load adds to old subjects.
};

// Scans the quads once, and shows `visit` those that it counts. Repeats are left out, as the store
// will drop them: all of them if half of the task's memory gives two bytes a quad, and otherwise
// those that are near each other. Up to 1% of other quads are mistaken for repeats.
absl::StatusOr<Census> TakeCensus(const PlacementTask& task, Arrivals& arrivals,
                                  absl::FunctionRef<void(const EncodedQuad&)> visit);

// The resources that are too heavy to be placed late, heaviest first.
std::vector<Vertex> HeavyResources(const Census& census);

}  // namespace atl
