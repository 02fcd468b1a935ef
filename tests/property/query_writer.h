#pragma once

#include <span>
#include <string>
#include <string_view>

#include "tests/property/random.h"
#include "tests/property/scenario.h"
#include "tests/property/witness.h"

// Each writes valid SPARQL that needs the Prologue, and that is likely to match `facts`, which
// must not be empty.
namespace atl::test {

// SELECT or ASK over one basic graph pattern, with DISTINCT, LIMIT and COUNT.
std::string RandomBasicQuery(Random& random, std::span<const Fact> facts, bool union_default_graph);

// Any form, over any nesting of the operators but SERVICE.
std::string RandomQuery(Random& random, std::span<const Fact> facts, bool union_default_graph);

// From any USING to the end of an operation, whose WITH names the graph `with` unless that is
// empty. Adds the variables that are in scope to `scope`.
std::string RandomWhereOfUpdate(Random& random, Witnesses& witnesses, bool union_default_graph,
                                std::string_view with, Variables& scope);

}  // namespace atl::test
