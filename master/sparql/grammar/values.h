#pragma once

#include "master/sparql/grammar/context.h"

namespace atl::sparql {

// The variables and rows after VALUES. The variables come into scope with JoinValues.
ParsedPattern ParseValues(Context& context);
void JoinValues(Context& context, ParsedPattern& pattern, ParsedPattern&& values);

}  // namespace atl::sparql
