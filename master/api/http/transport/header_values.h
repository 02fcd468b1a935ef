#pragma once

#include <string_view>
#include <vector>

namespace atl {

// A value such as `text/csv; charset="utf-8"`, without its parameters.
std::string_view WithoutParameters(std::string_view value);

// The named parameter of such a value, without quotes. Empty if it is absent.
std::string_view ParameterOf(std::string_view value, std::string_view name);

struct Preference {
  std::string_view value;  // Without parameters.
  double quality = 1;
};

// The entries of an Accept or Accept-Encoding header, in order.
std::vector<Preference> ParsePreferences(std::string_view header);

}  // namespace atl
