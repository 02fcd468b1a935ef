#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "tests/answers/upload.h"
#include "tests/cluster/test_cluster.h"
#include "tests/property/random.h"

namespace atl::test {

// Declares the prefixes of the random data and queries. The IRIs form a hierarchy for that cover.
std::string Prologue();

inline constexpr std::array<std::string_view, 3> kGraphNames = {":g0", ":g1", ":g2"};

// A statement as TriG and SPARQL write it. No term holds a space.
struct Fact {
  std::string subject;
  std::string predicate;
  std::string object;
  std::string graph;  // Empty for the default graph.
  size_t load = 0;
  size_t document = 0;  // Within the load.
};

// A cluster and the data that it is given.
struct Scenario {
  ClusterOptions options;
  std::vector<Fact> facts;  // In the order of their loads and documents.
};

Scenario RandomScenario(Random& random);

// Literals that random data is likely to hold, in canonical and in other spellings.
std::string RandomNumber(Random& random);
std::string RandomMoment(Random& random);
std::string RandomLiteral(Random& random);

// One upload for each load that has a fact.
std::vector<Upload> Uploads(std::span<const Fact> facts);

// TriG, with a comment before each document.
std::string ToString(std::span<const Fact> facts);

}  // namespace atl::test
