#pragma once

#include <cstdint>
#include <string>

namespace atl {

// "1,234,567"
inline std::string WithCommas(uint64_t number) {
  std::string digits = std::to_string(number);
  for (size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, ",");
  return digits;
}

}  // namespace atl
