#pragma once

#include <span>
#include <string>
#include <vector>

#include "tests/property/random.h"
#include "tests/property/scenario.h"

namespace atl::test {

// The operations of a valid request that needs the Prologue. It may be one that fails when it runs.
// They are likely to match `stored`, and each other. New statements come from `pool`. Neither may
// be empty.
std::vector<std::string> RandomOperations(Random& random, std::span<const Fact> stored,
                                          std::span<const Fact> pool, bool union_default_graph);

}  // namespace atl::test
