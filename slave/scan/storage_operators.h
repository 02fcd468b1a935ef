#pragma once

#include "common/exec/run/fragment.h"
#include "slave/store/shard_version.h"

// The operators that read a shard. common/exec/plan/plan.h says what each does.
namespace atl {

absl::Status RunMatch(const PlanNode& node, ShardView version, Fragment& fragment, Sink sink);
absl::Status RunGraphs(const PlanNode& node, ShardView version, Fragment& fragment, Sink sink);
absl::Status RunClosure(NodeId id, ShardView version, Fragment& fragment, Sink sink);
absl::Status RunClassify(NodeId id, ShardView version, Fragment& fragment, Sink sink);

}  // namespace atl
