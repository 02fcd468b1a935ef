#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <random>

namespace atl::test {

// Draws that depend on the seed alone, which the standard's distributions do not promise.
class Random {
 public:
  explicit Random(uint64_t seed) : engine_(seed) {}

  size_t Below(size_t bound) { return engine_() % bound; }
  size_t Between(size_t least, size_t most) { return least + Below(most - least + 1); }
  bool Percent(size_t chance) { return Below(100) < chance; }

  // `choices` must not be empty.
  template <typename Range>
  auto OneOf(const Range& choices) {
    return *std::next(std::begin(choices), static_cast<std::ptrdiff_t>(Below(std::size(choices))));
  }

  template <typename T>
  T OneOf(std::initializer_list<T> choices) {
    return OneOf<std::initializer_list<T>>(choices);
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace atl::test
