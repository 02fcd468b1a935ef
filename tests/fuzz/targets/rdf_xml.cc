// RDF/XML.

#include "tests/fuzz/harness.h"
#include "tests/fuzz/reading.h"

namespace atl::fuzz {

void Try(std::string_view input) {
  RequireConsistentReads({.name = "input.rdf", .location = "http://example.org/a/b?c"}, input);
}

}  // namespace atl::fuzz
