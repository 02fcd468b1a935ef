// SPARQL queries.

#include "master/sparql/parser.h"
#include "tests/fuzz/harness.h"

namespace atl::fuzz {

void Try(std::string_view input) {
  RequireCleanOutcome(sparql::ParseQuery(input, BaseFor(input)).status());
}

}  // namespace atl::fuzz
