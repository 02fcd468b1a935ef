#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace atl {

// The length of the sign, digits and point at the start of `text`, or 0 if there is no digit.
size_t DecimalLength(std::string_view text);

// These read XSD's lexical forms. A number beyond the type's range becomes infinite, or zero.
std::optional<double> ParseDouble(std::string_view text);
std::optional<float> ParseFloat(std::string_view text);

// The canonical form, with the fewest digits that read back as the value: "1.0E-7", "INF", "NaN".
std::string CanonicalForm(double value);
std::string CanonicalForm(float value);

// The same digits with no exponent: "0.0000001", "100". Requires a finite value.
std::string DecimalForm(double value);
std::string DecimalForm(float value);

}  // namespace atl
