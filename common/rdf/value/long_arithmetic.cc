#include "common/rdf/value/long_arithmetic.h"

#include <algorithm>
#include <boost/multiprecision/cpp_int.hpp>

#include "common/base/status.h"

namespace atl {
namespace {

using Integer = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                              boost::multiprecision::et_off>;

int Length(std::string_view digits) { return static_cast<int>(digits.size()); }

bool IsTooLong(const Digits& digits) {
  return digits.whole.size() + digits.fraction.size() > kMostComputedDigits;
}

absl::Status TooLong() {
  return absl::OutOfRangeError(
      Cat("arithmetic needs a number longer than the limit of ", kMostComputedDigits, " digits"));
}

// The number times 10^scale. Requires a scale that covers its fraction.
Integer Scaled(const Digits& digits, int scale) {
  std::string text = Cat(digits.whole, digits.fraction);
  text.append(scale - Length(digits.fraction), '0');
  text.erase(0, text.find_first_not_of('0'));  // Boost reads a leading zero as octal.
  const Integer magnitude = text.empty() ? Integer() : Integer(text);
  return digits.negative ? -magnitude : magnitude;
}

// The power of ten just above the first significant digit.
int Exponent(const Digits& digits) {
  if (!digits.whole.empty() || digits.fraction.empty()) return Length(digits.whole);
  return -static_cast<int>(digits.fraction.find_first_not_of('0'));
}

Integer RoundedQuotient(const Integer& dividend, const Integer& divisor) {
  Integer quotient;
  Integer remainder;
  divide_qr(abs(dividend), abs(divisor), quotient, remainder);
  const int half = (remainder + remainder).compare(abs(divisor));
  if (half > 0 || (half == 0 && bit_test(quotient, 0))) ++quotient;
  return dividend.sign() == divisor.sign() ? quotient : -quotient;
}

absl::StatusOr<std::string> Spell(const Integer& scaled, size_t scale) {
  std::string text = abs(scaled).str();
  if (text.size() < scale) text.insert(0, scale - text.size(), '0');
  text.insert(text.size() - scale, ".");
  text.erase(text.find_last_not_of('0') + 1);
  if (text.size() - 1 > kMostComputedDigits) return TooLong();
  return Cat(scaled.sign() < 0 ? "-0" : "0", text);
}

}  // namespace

absl::StatusOr<std::string> LongArithmetic(Arithmetic operation, const Digits& left,
                                           const Digits& right) {
  if (IsTooLong(left) || IsTooLong(right)) return TooLong();
  const int left_scale = Length(left.fraction);
  const int right_scale = Length(right.fraction);
  if (operation == Arithmetic::kMultiply) {
    return Spell(Scaled(left, left_scale) * Scaled(right, right_scale), left_scale + right_scale);
  }
  if (operation == Arithmetic::kDivide) {
    const int scale =
        std::max(left_scale, kQuotientDigits + std::max(0, Exponent(right) - Exponent(left)));
    return Spell(RoundedQuotient(Scaled(left, scale + right_scale), Scaled(right, right_scale)),
                 scale);
  }
  const int scale = std::max(left_scale, right_scale);
  const Integer addend = Scaled(right, scale);
  return Spell(Scaled(left, scale) + (operation == Arithmetic::kAdd ? addend : -addend), scale);
}

}  // namespace atl
