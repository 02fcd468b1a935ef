#include "tests/fuzz/harness.h"

#include <algorithm>
#include <cstdlib>
#include <iostream>

#include "common/base/status.h"
#include "common/rdf/read/characters.h"

int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  atl::fuzz::Try({reinterpret_cast<const char*>(bytes), size});
  return 0;
}

namespace atl::fuzz {

void Require(bool holds, std::string_view property, std::string_view detail) {
  if (holds) return;
  std::cerr << "This does not hold: " << property << "\n" << detail << "\n";
  std::abort();
}

void RequireCleanOutcome(const absl::Status& status) {
  const std::string_view message = ToStd(status.message());
  Require(status.ok() || absl::IsInvalidArgument(status) || absl::IsUnimplemented(status),
          "a refusal blames the input", message);
  Require(IsValidUtf8(message), "a message is UTF-8", message);
}

std::string_view BaseFor(std::string_view input) {
  return input.size() % 4 == 1 ? "" : "http://example.org/a/b?c";
}

std::pair<std::string_view, std::string_view> SplitFirstLine(std::string_view input) {
  const std::string_view line = input.substr(0, input.find('\n'));
  return {line, input.substr(std::min(line.size() + 1, input.size()))};
}

absl::StatusOr<size_t> SlowSource::Read(char* buffer, size_t capacity) {
  return source_.Read(buffer, std::min(capacity, 1 + 7 * reads_++));
}

}  // namespace atl::fuzz
