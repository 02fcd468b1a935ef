#pragma once

#include "master/sparql/grammar/context.h"

namespace atl::sparql {

ParsedExpression ParseExpression(Context& context);

// What FILTER, HAVING and ORDER BY take: an expression in brackets, or a call.
bool AtConstraint(const TokenStream& tokens);
ParsedExpression ParseConstraint(Context& context);

ParsedExpression ParseBracketedExpression(Context& context);
ParsedExpression VariableExpression(Variable variable);

}  // namespace atl::sparql
