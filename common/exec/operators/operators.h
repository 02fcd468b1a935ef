#pragma once

#include "common/exec/run/fragment.h"

// The operators that need no storage. common/exec/plan/plan.h says what each does.
namespace atl {

// Runs whichever of them the node is.
absl::Status RunCommonOperator(NodeId id, Fragment& fragment, Sink sink);

absl::Status RunValues(const PlanNode& node, Fragment& fragment, Sink sink);
absl::Status RunReplay(const PlanNode& node, Fragment& fragment, Sink sink);
absl::Status RunFilter(const PlanNode& node, Fragment& fragment, Sink sink);
absl::Status RunExtend(const PlanNode& node, Fragment& fragment, Sink sink);
absl::Status RunNumber(NodeId id, Fragment& fragment, Sink sink);
absl::Status RunHashJoin(const PlanNode& node, Fragment& fragment, Sink sink);
absl::Status RunGroup(const PlanNode& node, Fragment& fragment, Sink sink);
absl::Status RunSort(const PlanNode& node, Fragment& fragment, Sink sink);
absl::Status RunSlice(const PlanNode& node, Fragment& fragment, Sink sink);
absl::Status RunConstruct(const PlanNode& node, Fragment& fragment, Sink sink);

}  // namespace atl
