// N-Triples and N-Quads.

#include "tests/fuzz/harness.h"
#include "tests/fuzz/reading.h"

namespace atl::fuzz {

void Try(std::string_view input) {
  RequireConsistentReads({.name = input.size() % 3 == 0 ? "input.nt" : "input.nq",
                          .base = std::string(BaseFor(input))},
                         input);
}

}  // namespace atl::fuzz
