#pragma once

#include <span>

#include "common/exec/run/execution.h"
#include "common/rdf/write/result_sink.h"

namespace atl {

// Runs the plan's root on the calling thread, turns the IDs of `outputs` into text, and gives
// `sink` the rows, or for an ASK, the boolean.
absl::Status StreamResults(Execution& execution, ResultKind kind, std::span<const Variable> outputs,
                           ResultSink& sink);

// Takes solutions as IDs of `terms`, with a column for each selected variable.
using SolutionSink = absl::FunctionRef<absl::Status(const Batch& solutions, TermSource& terms)>;

// Likewise, and leaves the IDs as they are.
absl::Status StreamSolutions(Execution& execution, std::span<const Variable> outputs,
                             SolutionSink sink);

}  // namespace atl
