#pragma once

#include <vector>

#include "master/sparql/grammar/context.h"

// Puts operators of the algebra on top of a pattern, in place, and keeps count of its depth.
namespace atl::sparql {

// Makes `pattern` the first child of an operator that takes its place.
void Wrap(Context& context, Pattern::Kind kind, ParsedPattern& pattern);
void AddChild(Context& context, ParsedPattern& parent, ParsedPattern&& child);

// These add to the operator at the top if it is of their kind. Join leaves out an empty pattern.
void Join(Context& context, ParsedPattern& pattern, ParsedPattern&& other);
void Extend(Context& context, ParsedPattern& pattern, Variable variable,
            ParsedExpression&& expression);

using Conditions = std::vector<ParsedExpression>;

void AddConditions(Context& context, ParsedPattern& pattern, Conditions&& conditions);

// Does nothing if there are no conditions.
void Filter(Context& context, ParsedPattern& pattern, Conditions&& conditions);

}  // namespace atl::sparql
