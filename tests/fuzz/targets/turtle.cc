// Turtle, TriG, and a text whose format must be found from its content.

#include <array>

#include "tests/fuzz/harness.h"
#include "tests/fuzz/reading.h"

namespace atl::fuzz {

void Try(std::string_view input) {
  constexpr std::array kNames = {"input.trig", "input.ttl", "input"};
  RequireConsistentReads(
      {.name = kNames[input.size() % kNames.size()], .location = "http://example.org/a/b?c"},
      input);
}

}  // namespace atl::fuzz
