#pragma once

#include <vector>

#include "master/optimiser/workload.h"

namespace atl {

// The copies and stored joins that might serve a template. Only their kinds and designs are set.
std::vector<Proposal> DesignsFor(const JoinTemplate& entry, const Statistics& statistics);

}  // namespace atl
