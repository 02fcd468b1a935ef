#pragma once

#include <optional>

#include "partition/mincut/graph.h"

namespace atl {

// METIS's k-way partition of `graph` into a part of about equal weight for each anchor, on the
// shard that the part has most edges to. A part may be empty or too heavy. Parallel edges must have
// been merged. Gives nothing if the graph is too small or too lopsided for METIS, or if METIS
// fails.
//
// While it runs, METIS has its own handlers for SIGTERM and SIGABRT, which are safe in no other
// thread. A process should block SIGTERM in all threads and wait for it with sigwait or signalfd.
std::optional<Parts> PartitionWithMetis(const Graph& graph);

}  // namespace atl
