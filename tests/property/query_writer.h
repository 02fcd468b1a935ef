#pragma once

#include <span>
#include <string>

#include "tests/property/random.h"
#include "tests/property/scenario.h"

// Each writes a valid query that needs the Prologue, and that is likely to match `facts`, which
// must not be empty.
namespace atl::test {

// SELECT or ASK over one basic graph pattern, with DISTINCT, LIMIT and COUNT.
std::string RandomBasicQuery(Random& random, std::span<const Fact> facts, bool union_default_graph);

// Any form, over any nesting of the operators but SERVICE.
std::string RandomQuery(Random& random, std::span<const Fact> facts, bool union_default_graph);

}  // namespace atl::test
