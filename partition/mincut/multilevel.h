#pragma once

#include "partition/mincut/graph.h"
#include "partition/shard_loads.h"

namespace atl {

// Adds `graph` to shards that hold `loads`, with few edges between shards. Coarsens the graph until
// METIS is quick on it and fits in `metis_bytes`, partitions that, and refines the result at each
// finer level. A graph that is small beside the store is placed greedily instead of by METIS.
Parts PartitionGraph(const Graph& graph, const ShardLoads& loads, size_t metis_bytes);

}  // namespace atl
