#pragma once

#include "partition/mincut/graph.h"

namespace atl {

// Label propagation: each vertex joins the cluster that it has most edges to, among those that stay
// within `max_weight`.
//
// Vertices that this leaves alone (the leaves of a full hub, of an anchor, or of nothing) are
// packed with others that are drawn to the same place, up to `max_packed_weight`. METIS, which
// merges only pairs, is very slow on these.
Clustering FindClusters(const Graph& graph, Weight max_weight, Weight max_packed_weight);

}  // namespace atl
