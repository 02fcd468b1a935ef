#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <string>
#include <string_view>

#include "common/base/bytes.h"

namespace atl {

// A HyperLogLog: estimates, to about 7%, how many distinct numbers several nodes have seen.
class DistinctSketch {
 public:
  void Add(uint64_t number) {
    const uint64_t hash = Mix(number);
    Raise(hash % kRegisters, static_cast<char>(std::countl_zero(hash | kRegisters) + 1));
  }

  void Merge(std::string_view bytes) {
    for (size_t i = 0; i < std::min(bytes.size(), kRegisters); ++i) Raise(i, bytes[i]);
  }

  double Estimate() const {
    constexpr double kCount = kRegisters;
    double sum = 0;
    for (const char rank : registers_) sum += std::ldexp(1.0, -rank);
    const double estimate = 0.7213 / (1 + 1.079 / kCount) * kCount * kCount / sum;
    const auto empty = static_cast<double>(std::ranges::count(registers_, 0));
    return estimate < 2.5 * kCount && empty > 0 ? kCount * std::log(kCount / empty) : estimate;
  }

  const std::string& bytes() const { return registers_; }

 private:
  static constexpr size_t kRegisters = 256;

  void Raise(size_t index, char rank) { registers_[index] = std::max(registers_[index], rank); }

  std::string registers_ = std::string(kRegisters, 0);
};

}  // namespace atl
