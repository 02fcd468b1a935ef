#pragma once

#include <utility>
#include <vector>

#include "master/sparql/algebra.h"
#include "tests/reference/context.h"
#include "tests/reference/dataset.h"

namespace atl::reference {

// The start and the end of each match of a path.
using Routes = std::vector<std::pair<TermId, TermId>>;

// https://www.w3.org/TR/sparql11-query/#PropertyPathPatterns. An end that is kUnbound is a
// variable. A negated property set matches once for each triple: the specification gives it no
// cardinality.
Routes MatchPath(const Graph& graph, TermId start, const sparql::Path& path, TermId end,
                 Context& context);

}  // namespace atl::reference
