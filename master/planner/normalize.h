#pragma once

#include "master/sparql/algebra.h"

namespace atl {

// Rewrites a query so that:
// - a kBgp has triples, or one path with *, + or ? at its top, or neither;
// - no kJoin is the child of another, and at most one of its children has triples;
// - no condition has && at its top.
void Normalize(sparql::Query& query);

}  // namespace atl
