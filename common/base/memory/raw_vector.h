#pragma once

#include <memory>
#include <utility>
#include <vector>

namespace atl {

template <typename T>
struct UninitializedAllocator : std::allocator<T> {
  template <typename U>
  struct rebind {  // NOLINT(readability-identifier-naming)
    using other = UninitializedAllocator<U>;
  };

  template <typename U, typename... Arguments>
  void construct(U* place, Arguments&&... arguments) {  // NOLINT(readability-identifier-naming)
    if constexpr (sizeof...(Arguments) == 0) {
      ::new (static_cast<void*>(place)) U;
    } else {
      ::new (static_cast<void*>(place)) U(std::forward<Arguments>(arguments)...);
    }
  }
};

// A vector whose resize leaves new elements unset, for buffers that are about to be filled.
template <typename T>
using RawVector = std::vector<T, UninitializedAllocator<T>>;

}  // namespace atl
