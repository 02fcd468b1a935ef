#pragma once

#include "common/rdf/graph_set.h"
#include "master/sparql/algebra.h"

namespace atl {

// A query for each statement of the graphs. It selects the subject, the predicate, the object and,
// unless there is one graph, the graph. The default graph must not be taken as a union.
sparql::Query SelectStatements(const GraphSet& graphs);

}  // namespace atl
