#pragma once

#include "master/planner/physical/variable_set.h"

namespace atl {

// Drops the operators that `root` does not read, and the columns that nothing above them needs. A
// scan counts the matches of a variable that is dropped, and never lists them.
Plan Prune(Plan plan, NodeId root, const VariableSet& wanted);

}  // namespace atl
