#pragma once

#include <algorithm>
#include <vector>

namespace atl {

// How unevenly the amounts are divided: 0 if all are equal, and 1 if one of several has everything.
inline double Gini(std::vector<double> amounts) {
  std::ranges::sort(amounts);
  const auto count = static_cast<double>(amounts.size());
  double total = 0;
  double weighted = 0;
  for (size_t i = 0; i < amounts.size(); ++i) {
    total += amounts[i];
    weighted += (2 * static_cast<double>(i) + 1 - count) * amounts[i];
  }
  return count < 2 || total <= 0 ? 0 : std::clamp(weighted / ((count - 1) * total), 0.0, 1.0);
}

}  // namespace atl
