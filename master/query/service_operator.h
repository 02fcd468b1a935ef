#pragma once

#include "common/exec/run/fragment.h"
#include "master/master_options.h"

namespace atl {

// SERVICE: asks the node's endpoint, or each one that its input names, and pushes the solutions.
absl::Status RunService(const PlanNode& node, const MasterOptions& options, Fragment& fragment,
                        Sink sink);

}  // namespace atl
