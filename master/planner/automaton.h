#pragma once

#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "common/exec/plan/plan.h"
#include "master/reasoning/ontology.h"
#include "master/sparql/algebra.h"

namespace atl {

// Accepts the sequences of edges that a path does. It starts in state 0 and has no empty moves.
struct Automaton {
  std::vector<Transition> transitions;
  std::vector<bool> accepting;
};

inline constexpr size_t kMaxTransitions = 100'000;

// With `inverse`, it walks from the path's object to its subject. With an ontology, each link
// also follows the edges that entail it.
absl::StatusOr<Automaton> BuildAutomaton(const sparql::Path& path, bool inverse,
                                         absl::FunctionRef<TermId(const std::string&)> id_of_iri,
                                         const reasoning::Ontology* ontology = nullptr);

// True if the path leads from a term that is not in the graph to itself. A sequence does not, even
// of optional steps, since the specification joins its steps on a variable.
bool LeadsAnyTermToItself(const sparql::Path& path);

}  // namespace atl
