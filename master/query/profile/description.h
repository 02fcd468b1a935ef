#pragma once

#include <span>
#include <string>

#include "master/planner/planner.h"
#include "master/query/profile/notation.h"
#include "master/service/profile.h"

namespace atl {

// The profile of a query that has not run: an operator for each node of the plan, then one for
// turning its rows into text.
QueryProfile DescribePlan(const PlannedQuery& planned, std::span<const std::string> slaves,
                          const Notation& notation);

}  // namespace atl
