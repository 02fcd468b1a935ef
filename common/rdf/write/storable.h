#pragma once

#include "absl/status/status.h"
#include "common/rdf/term.h"

namespace atl {

// Fails with InvalidArgument unless the reader would take `term` back from N-Quads. A store that
// held such a term could not be restored from its backup. Terms that no reader has seen need this
// check: those that an update computes or has from a SERVICE, and a load's graph.
absl::Status CheckStorable(const TermView& term);

}  // namespace atl
