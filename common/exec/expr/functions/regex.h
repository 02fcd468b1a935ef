#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string_view>

#include "common/rdf/value/scratch.h"

namespace atl {

// From one place in a text, a match may take this many steps, and 16 more for each byte of the
// text.
inline constexpr uint64_t kRegexStepLimit = 10'000'000;
inline constexpr size_t kRegexStackBytes = 64 << 20;

// Where the first code point past byte `place` starts.
inline size_t NextCodePoint(std::string_view text, size_t place) {
  ++place;
  while (place < text.size() && (text[place] & 0xc0) == 0x80) ++place;
  return place;
}

// An XPath regular expression, compiled to machine code. Not thread-safe. Going past a limit is a
// failure in the Scratch, never a mere mismatch.
class Regex {
 public:
  enum class Use : uint8_t {
    kTest,    // Only whether it matches.
    kLocate,  // Where, too.
  };

  // Null if the pattern or the flags are invalid, or after a failure.
  static std::unique_ptr<Regex> Compile(std::string_view pattern, std::string_view flags, Use use,
                                        Scratch& scratch);
  virtual ~Regex() = default;

  // Looks for the first match that starts at or after byte `from`.
  virtual bool Find(std::string_view text, size_t from, Scratch& scratch) = 0;

  // Part of the text last found in. Group 0 is the whole match; one that took no part is empty.
  virtual std::string_view Group(size_t group) const = 0;
  virtual size_t groups() const = 0;
};

}  // namespace atl
