#pragma once

#include <vector>

#include "common/exec/join_tree.h"
#include "master/planner/cost/join_order.h"

namespace atl {

inline constexpr size_t kMostShapedAtoms = 256;

// A plan of the given shape, in the greedy search's order. Each hash join is meant to hash its
// right side. Requires 1 to kMostShapedAtoms atoms.
std::vector<JoinStep> ShapeJoins(const JoinProblem& problem, JoinTree shape);

}  // namespace atl
