#pragma once

#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "common/rdf/value/scratch.h"

namespace atl {

using Int128 = __int128;
using Uint128 = unsigned __int128;

// Arithmetic on a longer number, or with a longer result, fails the query. Numbers of any length
// can be stored, compared and sorted.
inline constexpr size_t kMostComputedDigits = 10'000;

// A quotient has this many digits after the point, or this many significant ones, or as many after
// the point as the dividend, whichever is most. It is rounded half to even.
inline constexpr int kQuotientDigits = 18;

enum class Arithmetic : uint8_t { kAdd, kSubtract, kMultiply, kDivide };

// The digits of a number. Zero has none, and no sign.
struct Digits {
  bool negative = false;
  std::string_view whole;     // With no leading zero.
  std::string_view fraction;  // With no trailing zero.
};

// An exact xsd:decimal or xsd:integer of any size. One of more than 38 digits is "long": it points
// into the text that it was parsed from, or into the Scratch of the operation that made it.
class Decimal {
 public:
  static constexpr int kShortDigits = 38;
  using Buffer = std::array<char, kShortDigits>;

  constexpr Decimal() = default;

  // unscaled / 10^scale. Requires at most kShortDigits digits, and a scale from 0 to kShortDigits.
  explicit constexpr Decimal(Int128 unscaled, int scale = 0) : unscaled_(unscaled), scale_(scale) {}

  // Reads any lexical form of xsd:decimal.
  static std::optional<Decimal> Parse(std::string_view text);

  int sign() const { return (unscaled_ > 0 ? 1 : 0) - (unscaled_ < 0 ? 1 : 0); }
  bool is_long() const { return text_ != nullptr; }

  // The result may point into `buffer`.
  Digits ToDigits(Buffer& buffer) const;

  // The shortest spelling: "0", "-12", "0.5".
  std::string ToString() const;

  // The value times 10^scale, if that is whole and fits.
  std::optional<int64_t> ToScaled(int scale) const;

  // The nearest value of each type.
  double ToDouble() const;
  float ToFloat() const;

  Decimal operator-() const;
  Decimal Truncate() const;
  Decimal Floor(Scratch& scratch) const;

  // Requires a divisor that is not zero.
  static Decimal Apply(Arithmetic operation, const Decimal& left, const Decimal& right,
                       Scratch& scratch);

  std::weak_ordering operator<=>(const Decimal& other) const;
  bool operator==(const Decimal& other) const { return (*this <=> other) == 0; }

 private:
  static Decimal FromText(bool negative, std::string_view magnitude);
  static std::optional<Decimal> ApplyShort(Arithmetic operation, const Decimal& left,
                                           const Decimal& right);
  static std::optional<Decimal> DivideShort(const Decimal& left, const Decimal& right);

  Int128 unscaled_ = 0;         // Of a long number, 1 or -1.
  const char* text_ = nullptr;  // A long number's digits and point.
  uint32_t text_size_ = 0;
  int32_t scale_ = 0;
};

}  // namespace atl
