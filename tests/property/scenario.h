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

// A statement as TriG and SPARQL write it. No term of a Scenario holds a space.
struct Fact {
  enum class Way { kLoaded, kInserted, kLoadedThenDeleted };

  bool has_blank_node() const { return subject.starts_with("_:") || object.starts_with("_:"); }

  std::string subject;
  std::string predicate;
  std::string object;
  std::string graph;  // Empty for the default graph.
  size_t load = 0;
  size_t document = 0;  // Within the load.
  Way way = Way::kLoaded;
};

// The facts of one load: the load itself, then an update. Either may be empty. Slaves hold a small
// update beside their pages for a while, and queries must see both.
struct Delivery {
  Upload upload;
  std::string update;  // Needs the Prologue.
};

// A cluster and the data that it is given.
struct Scenario {
  ClusterOptions options;
  std::vector<Fact> facts;  // In the order of their loads and documents.
};

Scenario RandomScenario(Random& random);
ClusterOptions RandomClusterOptions(Random& random);
CoverKind RandomCover(Random& random);

// All of one load and one document.
std::vector<Fact> RandomFacts(Random& random, size_t count);

// A graph's name and the terms that RandomFacts can give keep their short spellings.
Fact FactOf(const Statement& statement);

// Literals that random data is likely to hold, in canonical and in other spellings.
std::string RandomNumber(Random& random);
std::string RandomMoment(Random& random);
std::string RandomLiteral(Random& random);

// One for each load that has a fact.
std::vector<Delivery> Deliveries(std::span<const Fact> facts);

// TriG that needs the Prologue, and that INSERT DATA can hold too.
std::string ToString(std::span<const Fact> facts);

// The text of each document and update, with a comment before it.
std::string ToString(const Delivery& delivery);

}  // namespace atl::test
