#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "common/base/memory/raw_vector.h"

namespace atl {

// A stable sort by a 64-bit key, which makes passes only over the bits in which keys differ. Term
// IDs are dense, so that takes two or three.
template <typename Item, typename KeyOf>
void RadixSort(RawVector<Item>& items, RawVector<Item>& scratch, KeyOf key_of) {
  constexpr size_t kFewItems = 128;
  constexpr int kDigitBits = 11;
  constexpr size_t kDigitMask = (size_t{1} << kDigitBits) - 1;
  if (items.size() <= kFewItems) {
    std::ranges::stable_sort(items, {}, key_of);
    return;
  }

  uint64_t differing = 0;
  const uint64_t first = key_of(items[0]);
  for (const Item& item : items) differing |= key_of(item) ^ first;
  std::vector<int> shifts;
  while (differing != 0) {
    shifts.push_back(std::countr_zero(differing));
    differing &= ~(kDigitMask << shifts.back());
  }
  if (shifts.empty()) return;

  std::vector<std::array<uint32_t, kDigitMask + 1>> counts(shifts.size());
  for (const Item& item : items) {
    const uint64_t key = key_of(item);
    for (size_t i = 0; i < shifts.size(); ++i) ++counts[i][(key >> shifts[i]) & kDigitMask];
  }
  scratch.resize(items.size());
  for (size_t i = 0; i < shifts.size(); ++i) {
    uint32_t start = 0;
    for (uint32_t& count : counts[i]) start += std::exchange(count, start);
    uint32_t* const next = counts[i].data();
    const int shift = shifts[i];
    for (const Item& item : items) scratch[next[(key_of(item) >> shift) & kDigitMask]++] = item;
    items.swap(scratch);
  }
}

}  // namespace atl
