#include "common/rdf/value/decimal.h"

#include <algorithm>
#include <limits>

#include "common/rdf/value/floating.h"
#include "common/rdf/value/long_arithmetic.h"

namespace atl {
namespace {

constexpr auto kPowersOfTen = [] {
  std::array<Int128, Decimal::kShortDigits + 1> powers{1};
  for (size_t i = 1; i < powers.size(); ++i) powers[i] = powers[i - 1] * 10;
  return powers;
}();

constexpr Int128 Magnitude(Int128 value) { return value < 0 ? -value : value; }

constexpr bool IsShort(Int128 value) {
  return value > -kPowersOfTen.back() && value < kPowersOfTen.back();
}

int CountDigits(Int128 value) {
  return static_cast<int>(std::ranges::upper_bound(kPowersOfTen, Magnitude(value)) -
                          kPowersOfTen.begin());
}

// Multiplies by 10^digits, and says whether the result is still short.
bool ScaleUp(Int128& value, int digits) {
  return digits == 0 ||
         (digits <= Decimal::kShortDigits &&
          !__builtin_mul_overflow(value, kPowersOfTen[digits], &value) && IsShort(value));
}

Digits Trim(bool negative, std::string_view whole, std::string_view fraction) {
  whole.remove_prefix(std::min(whole.find_first_not_of('0'), whole.size()));
  return {negative, whole, fraction.substr(0, fraction.find_last_not_of('0') + 1)};
}

Digits Split(bool negative, std::string_view magnitude) {
  const size_t point = magnitude.find('.');
  if (point == std::string_view::npos) return Trim(negative, magnitude, {});
  return Trim(negative, magnitude.substr(0, point), magnitude.substr(point + 1));
}

std::weak_ordering CompareMagnitudes(const Digits& left, const Digits& right) {
  if (left.whole.size() != right.whole.size()) return left.whole.size() <=> right.whole.size();
  if (left.whole != right.whole) return left.whole <=> right.whole;
  return left.fraction <=> right.fraction;
}

// One division rounds correctly if the type holds both of its operands exactly.
template <typename Floating>
bool DividesExactly(Int128 unscaled, int scale) {
  constexpr int kLargestExactPower = sizeof(Floating) == sizeof(float) ? 10 : 22;
  return Magnitude(unscaled) >> std::numeric_limits<Floating>::digits == 0 &&
         scale <= kLargestExactPower;
}

}  // namespace

std::optional<Decimal> Decimal::Parse(std::string_view text) {
  if (text.empty() || DecimalLength(text) != text.size()) return std::nullopt;
  const bool negative = text[0] == '-';
  return FromText(negative, text.substr(negative || text[0] == '+' ? 1 : 0));
}

Decimal Decimal::FromText(bool negative, std::string_view magnitude) {
  const Digits digits = Split(negative, magnitude);
  Decimal value;
  if (digits.whole.size() + digits.fraction.size() > kShortDigits) {
    value.unscaled_ = 1;
    value.text_ = magnitude.data();
    value.text_size_ = static_cast<uint32_t>(magnitude.size());
  } else {
    for (const char digit : digits.whole) value.unscaled_ = value.unscaled_ * 10 + (digit - '0');
    for (const char digit : digits.fraction) value.unscaled_ = value.unscaled_ * 10 + (digit - '0');
    value.scale_ = static_cast<int32_t>(digits.fraction.size());
  }
  return negative ? -value : value;
}

Digits Decimal::ToDigits(Buffer& buffer) const {
  if (is_long()) return Split(unscaled_ < 0, {text_, text_size_});
  char* const end = buffer.data() + buffer.size();
  char* const point = end - scale_;
  char* start = end;
  Int128 wide = Magnitude(unscaled_);
  for (; wide >> 64 != 0; wide /= 10) *--start = static_cast<char>('0' + wide % 10);
  for (auto narrow = static_cast<uint64_t>(wide); narrow != 0 || start > point; narrow /= 10) {
    *--start = static_cast<char>('0' + narrow % 10);
  }
  return Trim(unscaled_ < 0, {start, point}, {point, end});
}

std::string Decimal::ToString() const {
  Buffer buffer;
  const Digits digits = ToDigits(buffer);
  std::string text = digits.negative ? "-" : "";
  text.append(digits.whole.empty() ? "0" : digits.whole);
  if (!digits.fraction.empty()) text.append(".").append(digits.fraction);
  return text;
}

std::optional<int64_t> Decimal::ToScaled(int scale) const {
  if (is_long()) return std::nullopt;
  Int128 value = unscaled_;
  if (scale < scale_) {
    value /= kPowersOfTen[scale_ - scale];
    if (value * kPowersOfTen[scale_ - scale] != unscaled_) return std::nullopt;
  } else if (!ScaleUp(value, scale - scale_)) {
    return std::nullopt;
  }
  if (value != static_cast<int64_t>(value)) return std::nullopt;
  return static_cast<int64_t>(value);
}

double Decimal::ToDouble() const {
  if (!is_long() && DividesExactly<double>(unscaled_, scale_)) {
    return static_cast<double>(unscaled_) / static_cast<double>(kPowersOfTen[scale_]);
  }
  return ParseDouble(ToString()).value_or(0);
}

float Decimal::ToFloat() const {
  if (!is_long() && DividesExactly<float>(unscaled_, scale_)) {
    return static_cast<float>(unscaled_) / static_cast<float>(kPowersOfTen[scale_]);
  }
  return ParseFloat(ToString()).value_or(0);
}

Decimal Decimal::operator-() const {
  Decimal negated = *this;
  negated.unscaled_ = -unscaled_;
  return negated;
}

Decimal Decimal::Truncate() const {
  if (!is_long()) return Decimal(unscaled_ / kPowersOfTen[scale_]);
  return FromText(unscaled_ < 0, Split(false, {text_, text_size_}).whole);
}

Decimal Decimal::Floor(Scratch& scratch) const {
  const Decimal truncated = Truncate();
  return truncated <= *this ? truncated : Apply(Arithmetic::kAdd, truncated, Decimal(-1), scratch);
}

Decimal Decimal::Apply(Arithmetic operation, const Decimal& left, const Decimal& right,
                       Scratch& scratch) {
  if (const std::optional<Decimal> result = ApplyShort(operation, left, right)) [[likely]] {
    return *result;
  }
  Buffer left_buffer;
  Buffer right_buffer;
  const absl::StatusOr<std::string> text =
      LongArithmetic(operation, left.ToDigits(left_buffer), right.ToDigits(right_buffer));
  if (!text.ok()) {
    scratch.Fail(text.status());
    return {};
  }
  const Decimal result = Parse(*text).value_or(Decimal());
  return result.is_long() ? Parse(scratch.Copy(*text)).value_or(Decimal()) : result;
}

std::optional<Decimal> Decimal::ApplyShort(Arithmetic operation, const Decimal& left,
                                           const Decimal& right) {
  if (left.is_long() || right.is_long()) return std::nullopt;
  if (operation == Arithmetic::kDivide) return DivideShort(left, right);
  Int128 result = left.unscaled_;
  int scale = 0;
  if (operation == Arithmetic::kMultiply) {
    scale = left.scale_ + right.scale_;
    if (__builtin_mul_overflow(result, right.unscaled_, &result)) return std::nullopt;
  } else {
    scale = std::max(left.scale_, right.scale_);
    Int128 addend = operation == Arithmetic::kAdd ? right.unscaled_ : -right.unscaled_;
    if (!ScaleUp(result, scale - left.scale_) || !ScaleUp(addend, scale - right.scale_) ||
        __builtin_add_overflow(result, addend, &result)) {
      return std::nullopt;
    }
  }
  if (!IsShort(result) || scale > kShortDigits) return std::nullopt;
  return Decimal(result, scale);
}

std::optional<Decimal> Decimal::DivideShort(const Decimal& left, const Decimal& right) {
  const int left_exponent = CountDigits(left.unscaled_) - left.scale_;
  const int right_exponent = CountDigits(right.unscaled_) - right.scale_;
  const int scale = kQuotientDigits + std::max(0, right_exponent - left_exponent);
  Int128 dividend = Magnitude(left.unscaled_);
  if (scale > kShortDigits || scale < left.scale_ ||
      !ScaleUp(dividend, scale + right.scale_ - left.scale_)) {
    return std::nullopt;
  }
  const Int128 divisor = Magnitude(right.unscaled_);
  Int128 quotient = dividend / divisor;
  const Int128 below = dividend - quotient * divisor;
  const Int128 above = divisor - below;
  if (below > above || (below == above && (quotient & 1) != 0)) ++quotient;
  return Decimal(left.sign() == right.sign() ? quotient : -quotient, scale);
}

std::weak_ordering Decimal::operator<=>(const Decimal& other) const {
  if (sign() != other.sign()) return sign() <=> other.sign();
  if (!is_long() && !other.is_long()) {
    const int scale = std::max(scale_, other.scale_);
    Int128 left = unscaled_;
    Int128 right = other.unscaled_;
    if (ScaleUp(left, scale - scale_) && ScaleUp(right, scale - other.scale_)) {
      return left <=> right;
    }
  }
  Buffer left_buffer;
  Buffer right_buffer;
  const Digits left = ToDigits(left_buffer);
  const Digits right = other.ToDigits(right_buffer);
  return left.negative ? CompareMagnitudes(right, left) : CompareMagnitudes(left, right);
}

}  // namespace atl
