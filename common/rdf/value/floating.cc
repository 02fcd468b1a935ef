#include "common/rdf/value/floating.h"

#include <array>
#include <charconv>
#include <cmath>
#include <limits>

#include "absl/strings/charconv.h"

namespace atl {
namespace {

size_t SkipSign(std::string_view text, size_t place) {
  return place < text.size() && (text[place] == '+' || text[place] == '-') ? place + 1 : place;
}

size_t SkipDigits(std::string_view text, size_t place) {
  while (place < text.size() && text[place] >= '0' && text[place] <= '9') ++place;
  return place;
}

bool IsNumeral(std::string_view text) {
  const size_t mantissa = DecimalLength(text);
  if (mantissa == 0) return false;
  if (mantissa == text.size()) return true;
  const size_t exponent = SkipSign(text, mantissa + 1);
  return (text[mantissa] == 'e' || text[mantissa] == 'E') && exponent < text.size() &&
         SkipDigits(text, exponent) == text.size();
}

template <typename Floating>
std::optional<Floating> Parse(std::string_view text) {
  constexpr Floating kInfinity = std::numeric_limits<Floating>::infinity();
  if (!IsNumeral(text)) {
    if (text == "INF" || text == "+INF") return kInfinity;
    if (text == "-INF") return -kInfinity;
    if (text == "NaN") return std::numeric_limits<Floating>::quiet_NaN();
    return std::nullopt;
  }
  if (text[0] == '+') text.remove_prefix(1);
  // Unlike the standard one, Abseil's from_chars tells overflow from underflow.
  Floating value = 0;
  const std::errc fault = absl::from_chars(text.data(), text.data() + text.size(), value).ec;
  if (fault == std::errc::result_out_of_range && std::abs(value) > 1) return value * kInfinity;
  return value;
}

template <typename Floating>
std::string Shortest(Floating value, std::chars_format format) {
  std::array<char, 352> buffer;  // The smallest double has 324 digits after its point.
  return {buffer.data(),
          std::to_chars(buffer.data(), buffer.data() + buffer.size(), value, format).ptr};
}

template <typename Floating>
std::string Canonical(Floating value) {
  if (std::isnan(value)) return "NaN";
  if (std::isinf(value)) return value < 0 ? "-INF" : "INF";
  const std::string printed = Shortest(value, std::chars_format::scientific);  // Like "1.5e+07".
  const size_t mark = printed.find('e');
  std::string text = printed.substr(0, mark);
  if (text.find('.') == std::string::npos) text.append(".0");
  text.append(printed[mark + 1] == '-' ? "E-" : "E");
  return text.append(printed, printed[mark + 2] == '0' ? mark + 3 : mark + 2);
}

}  // namespace

size_t DecimalLength(std::string_view text) {
  const size_t start = SkipSign(text, 0);
  const size_t point = SkipDigits(text, start);
  if (point == text.size() || text[point] != '.') return point > start ? point : 0;
  const size_t end = SkipDigits(text, point + 1);
  return end > start + 1 ? end : 0;
}

std::optional<double> ParseDouble(std::string_view text) { return Parse<double>(text); }
std::optional<float> ParseFloat(std::string_view text) { return Parse<float>(text); }

std::string CanonicalForm(double value) { return Canonical(value); }
std::string CanonicalForm(float value) { return Canonical(value); }

std::string DecimalForm(double value) { return Shortest(value, std::chars_format::fixed); }
std::string DecimalForm(float value) { return Shortest(value, std::chars_format::fixed); }

}  // namespace atl
