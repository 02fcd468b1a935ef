#pragma once

#include "master/sparql/grammar/context.h"

// https://www.w3.org/TR/sparql11-query/#convertGraphPattern
namespace atl::sparql {

// A group in braces. The first brings its variables into scope; the second is for MINUS and EXISTS.
ParsedPattern ParseGroup(Context& context);
ParsedPattern ParseGroupOutOfScope(Context& context);

// A group, with or without WHERE before it.
ParsedPattern ParseWhereClause(Context& context);

}  // namespace atl::sparql
