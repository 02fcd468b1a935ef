#pragma once

#include "common/exec/run/fragment.h"
#include "slave/store/pages/shard_version.h"

// The operators that read a shard. common/exec/plan/plan.h says what each does.
namespace atl {

absl::Status RunMatch(const PlanNode& node, ShardView version, Fragment& fragment, Sink sink);

// A kMatch with an input, which looks up in `others` the subjects that this shard does not own.
absl::Status RunMatchAcross(const PlanNode& node, ShardView own, ShardView others,
                            Fragment& fragment, Sink sink);

// A kMatch with no input, for those subjects alone that `subjects` pushes, each once.
absl::Status RunMatchAmong(const PlanNode& node, absl::FunctionRef<absl::Status(Sink)> subjects,
                           ShardView version, Fragment& fragment, Sink sink);

absl::Status RunGraphs(const PlanNode& node, ShardView version, Fragment& fragment, Sink sink);
absl::Status RunClosure(NodeId id, ShardView version, Fragment& fragment, Sink sink);
absl::Status RunClassify(NodeId id, ShardView version, Fragment& fragment, Sink sink);

}  // namespace atl
