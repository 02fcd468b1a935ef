#pragma once

#include "atoll/node/stored.pb.h"
#include "slave/store/pages/shard_version.h"

namespace atl {

// Adds what the members of each large class have, from a sample of them. `statistics` must list its
// predicates already. `type` is rdf:type.
absl::Status MeasureClasses(ShardView version, TermId type, node::ShardStatistics& statistics);

}  // namespace atl
