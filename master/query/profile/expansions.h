#pragma once

#include <vector>

#include "master/planner/planner.h"
#include "master/query/profile/notation.h"
#include "master/reasoning/ontology.h"
#include "master/service/profile.h"

namespace atl {

// Says in the ontology's terms what each of the plan's expanded patterns stands for. Long lists are
// cut.
std::vector<PatternExpansion> DescribeExpansions(const PlannedQuery& planned,
                                                 const reasoning::Ontology& ontology,
                                                 const Notation& notation);

}  // namespace atl
