#pragma once

#include <cstddef>
#include <cstdint>

#include "common/exec/expr/program/workbench.h"
#include "common/exec/expression.h"

namespace atl {

// No term has this ID. It says that the IDs alone do not give the answer.
inline constexpr TermId kNeedsValues{~uint64_t{0}};

// Computes a function on IDs. It sets result[row] wherever they suffice, lists the other rows in
// `open`, and returns how many those are.
using Kernel = size_t (*)(const Operand* arguments, Rows rows, TermId* result, uint32_t* open);

// Null if the function has none. Requires a call with the right number of arguments.
Kernel FindKernel(const Expression& call);

// The effective boolean value.
Kernel TruthKernel();

// `=`, or kNeedsValues.
TermId EqualIds(TermId left, TermId right);

}  // namespace atl
