#pragma once

#include <span>

#include "master/sparql/algebra.h"

// Passes over a whole query. Made while parsing, they would repeat at each level of nesting.
namespace atl::sparql {

// Replaces each variable v with numbers[v].
void RenumberVariables(std::span<const Variable> numbers, Query& query);

// Splices each join inside a join, and each union inside a union, into its parent.
void FlattenLists(Query& query);

}  // namespace atl::sparql
