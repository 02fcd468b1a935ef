// Compression, encodings and archives.

#include "tests/fuzz/harness.h"
#include "tests/fuzz/reading.h"

namespace atl::fuzz {

void Try(std::string_view input) {
  RequireConsistentReads({.name = "input", .location = "http://example.org/input"}, input);
}

}  // namespace atl::fuzz
