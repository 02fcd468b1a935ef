#pragma once

#include "atoll/node/stored.pb.h"
#include "slave/store/shard_version.h"

namespace atl {

// What the planner needs to know of a shard, from a pass over three of its orders.
absl::StatusOr<node::ShardStatistics> MeasureShard(const ShardVersion& version);

}  // namespace atl
