#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <string_view>

#include "common/rdf/read/byte_scan.h"

namespace atl {

// Like ByteVector, but bytes outside ASCII are large. Comparing these gives a ByteVector.
using ByteLanes = uint8_t __attribute__((vector_size(16)));

// Gathers a writer's output, and finds the bytes that need escaping while it copies.
class TextBuffer {
 public:
  // A writer hands the text on when it reaches this size: few system calls, yet within the cache.
  static constexpr size_t kPieceBytes = size_t{256} << 10;

  std::string_view text() const { return {begin_.get(), size()}; }
  size_t size() const { return static_cast<size_t>(next_ - begin_.get()); }
  void Truncate(size_t size) { next_ = begin_.get() + size; }

  [[gnu::always_inline]] void Append(char byte) {
    Reserve(1);
    *next_++ = byte;
  }

  [[gnu::always_inline]] void Append(std::string_view text) {
    if (text.empty()) return;
    Reserve(text.size());
    next_ = static_cast<char*>(std::memcpy(next_, text.data(), text.size())) + text.size();
  }

  // Appends the bytes before the first one that kSpecial marks, and returns their count.
  template <ByteVector (*kSpecial)(ByteLanes)>
  [[gnu::always_inline]] size_t AppendUntil(std::string_view text) {
    Reserve(text.size());
    const size_t plain = CopyUntil<kSpecial>(text.data(), text.size(), next_);
    next_ += plain;
    return plain;
  }

 private:
  static constexpr size_t kLanes = sizeof(ByteLanes);
  static constexpr size_t kFirstBytes = size_t{16} << 10;

  // kLanes if none is set.
  static size_t FirstSetLane(ByteVector mask) {
    return static_cast<size_t>(std::countr_zero(LaneBits(mask) | 1U << kLanes));
  }

  // Copies the first and the last Word of `from`, which between them must cover it.
  template <typename Word>
  static ByteLanes CopyEnds(const char* from, size_t size, char* to) {
    Word first = 0;
    Word last = 0;
    std::memcpy(&first, from, sizeof first);
    std::memcpy(&last, from + size - sizeof last, sizeof last);
    std::memcpy(to, &first, sizeof first);
    std::memcpy(to + size - sizeof last, &last, sizeof last);
    using Halves = uint64_t __attribute__((vector_size(16)));
    return std::bit_cast<ByteLanes>(Halves{first, last});
  }

  template <ByteVector (*kSpecial)(ByteLanes), typename Word>
  static size_t CopyShortUntil(const char* from, size_t size, char* to) {
    const ByteVector special = kSpecial(CopyEnds<Word>(from, size, to));
    const auto [first, last] = std::bit_cast<std::array<uint64_t, 2>>(special);
    const auto in_first = static_cast<size_t>(std::countr_zero(static_cast<Word>(first))) / 8;
    const auto in_last = static_cast<size_t>(std::countr_zero(static_cast<Word>(last))) / 8;
    return in_first < sizeof(Word) ? in_first : size - sizeof(Word) + in_last;
  }

  // Reads and writes nothing outside the `size` bytes: the last step overlaps the one before it.
  template <ByteVector (*kSpecial)(ByteLanes)>
  [[gnu::always_inline]] static size_t CopyUntil(const char* from, size_t size, char* to) {
    if (size < kLanes) {
      if (size >= 8) return CopyShortUntil<kSpecial, uint64_t>(from, size, to);
      if (size >= 4) return CopyShortUntil<kSpecial, uint32_t>(from, size, to);
      if (size >= 2) return CopyShortUntil<kSpecial, uint16_t>(from, size, to);
      return size == 0 ? 0 : CopyShortUntil<kSpecial, uint8_t>(from, size, to);
    }
    const size_t last = size - kLanes;
    for (size_t offset = 0;; offset = std::min(offset + kLanes, last)) {
      ByteLanes lanes;
      std::memcpy(&lanes, from + offset, kLanes);
      std::memcpy(to + offset, &lanes, kLanes);
      const size_t plain = FirstSetLane(kSpecial(lanes));
      if (plain < kLanes || offset == last) return offset + plain;
    }
  }

  [[gnu::always_inline]] void Reserve(size_t more) {
    if (more > static_cast<size_t>(end_ - next_)) [[unlikely]] {
      Grow(more);
    }
  }

  [[gnu::noinline]] void Grow(size_t more) {
    const size_t used = size();
    const size_t capacity = std::max(2 * kPieceBytes, used + used / 2 + more + kPieceBytes);
    auto larger = std::make_unique_for_overwrite<char[]>(capacity);
    std::memcpy(larger.get(), begin_.get(), used);
    begin_ = std::move(larger);
    next_ = begin_.get() + used;
    end_ = begin_.get() + capacity;
  }

  std::unique_ptr<char[]> begin_ = std::make_unique_for_overwrite<char[]>(kFirstBytes);
  char* next_ = begin_.get();
  char* end_ = begin_.get() + kFirstBytes;
};

}  // namespace atl
