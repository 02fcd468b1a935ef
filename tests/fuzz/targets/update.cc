// SPARQL updates.

#include "master/sparql/update.h"

#include "tests/fuzz/harness.h"

namespace atl::fuzz {

void Try(std::string_view input) {
  RequireCleanOutcome(sparql::ParseUpdate(input, BaseFor(input)).status());
}

}  // namespace atl::fuzz
