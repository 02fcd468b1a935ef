#pragma once

#include <sys/mman.h>

#include <cstdint>

namespace atl {

// Asks for huge pages under a vector's reserved memory, before it is touched. Filling a large array
// otherwise spends most of its time on page faults, and scattered access on the TLB.
template <typename Vector>
void AdviseHugePages(Vector& vector) {
  constexpr size_t kHugePage = size_t{2} << 20;
  char* const begin = reinterpret_cast<char*>(vector.data());
  const size_t bytes = vector.capacity() * sizeof(typename Vector::value_type);
  const size_t skipped = (kHugePage - reinterpret_cast<uintptr_t>(begin) % kHugePage) % kHugePage;
  if (bytes < skipped + kHugePage) return;
  madvise(begin + skipped, (bytes - skipped) / kHugePage * kHugePage, MADV_HUGEPAGE);
}

}  // namespace atl
