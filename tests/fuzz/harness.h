#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <utility>

#include "absl/status/statusor.h"
#include "common/rdf/read/sources.h"

// What libFuzzer calls, or else main.cc.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size);

namespace atl::fuzz {

// Each target defines this.
void Try(std::string_view input);

// Aborts, which is a finding, unless the property holds.
void Require(bool holds, std::string_view property, std::string_view detail = {});

// A parser may refuse any input, but only as the user's fault and in words that can be shown.
void RequireCleanOutcome(const absl::Status& status);

// A base IRI for most inputs, and none for the rest.
std::string_view BaseFor(std::string_view input);

// The first line and the rest, for a parser that takes two texts.
std::pair<std::string_view, std::string_view> SplitFirstLine(std::string_view input);

// Gives a few bytes at a time, as a pipe may.
class SlowSource final : public ByteSource {
 public:
  explicit SlowSource(std::string_view bytes) : source_(bytes) {}

  absl::StatusOr<size_t> Read(char* buffer, size_t capacity) override;

 private:
  StringSource source_;
  size_t reads_ = 0;
};

}  // namespace atl::fuzz
