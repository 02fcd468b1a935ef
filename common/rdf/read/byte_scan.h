#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace atl {

// Sixteen bytes that the compiler compares at once. Bytes outside ASCII are negative.
using ByteVector = int8_t __attribute__((vector_size(16)));

inline ByteVector LoadByteVector(const char* bytes) {
  ByteVector vector;
  std::memcpy(&vector, bytes, sizeof vector);
  return vector;
}

// One bit for each lane of a comparison's result.
inline uint32_t LaneBits(ByteVector lanes) {
#ifdef __SSE2__
  return _mm_movemask_epi8(std::bit_cast<__m128i>(lanes));
#else
  uint32_t bits = 0;
  for (size_t i = 0; i < sizeof lanes; ++i) bits |= (lanes[i] & 1U) << i;
  return bits;
#endif
}

// The first byte in [from, end) that `matches`, or `end`. `matches` is called with a ByteVector and
// with an int8_t, so it joins its comparisons with | and &.
template <typename Predicate>
inline const char* FindByte(const char* from, const char* end, Predicate matches) {
  for (; static_cast<size_t>(end - from) >= sizeof(ByteVector); from += sizeof(ByteVector)) {
    const uint32_t bits = LaneBits(matches(LoadByteVector(from)));
    if (bits != 0) return from + std::countr_zero(bits);
  }
  while (from != end && matches(static_cast<int8_t>(*from)) == 0) ++from;
  return from;
}

inline const char* FindLineEnd(const char* from, const char* end) {
  return FindByte(from, end, [](auto byte) { return (byte == '\n') | (byte == '\r'); });
}

}  // namespace atl
