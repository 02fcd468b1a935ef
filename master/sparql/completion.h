#pragma once

#include "master/sparql/algebra.h"
#include "master/sparql/grammar/context.h"

namespace atl::sparql {

// Completes a query that parsed, with the passes that would otherwise repeat at each level of
// nesting: gives it the context's EXISTS patterns and its variables' final numbers and names, and
// splices each join inside a join, and each union inside a union, into its parent. The variables
// that were named before any subquery keep their numbers.
void CompleteQuery(Context& context, Query& query);

}  // namespace atl::sparql
