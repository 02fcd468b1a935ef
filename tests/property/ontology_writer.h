#pragma once

#include <string>
#include <string_view>

#include "tests/property/random.h"

namespace atl::test {

// Declares rdfs: and owl:.
inline constexpr std::string_view kOntologyPrefixes =
    "PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>\n"
    "PREFIX owl: <http://www.w3.org/2002/07/owl#>\n";

// Few names, so that axioms meet each other and make cycles. RandomFacts uses the first of each.
std::string RandomClass(Random& random);
std::string RandomProperty(Random& random);

// One axiom of any kind that reasoning applies, as Turtle with its final dot.
std::string RandomAxiom(Random& random);

}  // namespace atl::test
