#pragma once

#include <cstdint>

#include "partition/mincut/graph.h"
#include "partition/shard_loads.h"

namespace atl {

// In this file, `loads` does not yet count the graph's vertices.

// Goes breadth first, from the anchors if any have edges, and gives each vertex the shard with room
// that has most of its neighbours.
Parts PartitionGreedily(const Graph& graph, ShardLoads loads);

// Relieves overfull shards of the vertices that lose least by moving, then moves vertices towards
// their neighbours as far as there is room.
void Refine(const Graph& graph, ShardLoads loads, Parts& parts);

// Twice the weight of the edges between shards.
uint64_t DoubleCut(const Graph& graph, const Parts& parts);

}  // namespace atl
