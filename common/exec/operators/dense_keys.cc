#include "common/exec/operators/dense_keys.h"

#include <algorithm>

#include "common/exec/operators/row_table.h"

namespace atl {
namespace {

constexpr uint64_t kWordBits = 32;
constexpr size_t kMostWordsAKey = 4;
constexpr size_t kPrefetchDistance = 16;

// std::popcount is a library call unless the build assumes a newer processor.
uint32_t CountBits(uint32_t bits) {
  bits -= bits >> 1 & 0x55555555;
  bits = (bits & 0x33333333) + (bits >> 2 & 0x33333333);
  return ((bits + (bits >> 4)) & 0x0f0f0f0f) * 0x01010101 >> 24;
}

}  // namespace

std::optional<DenseKeys> DenseKeys::Of(const Column& keys) {
  if (keys.empty()) return std::nullopt;
  uint64_t least = Bits(keys[0]);
  uint64_t most = least;
  for (const TermId key : keys) {
    least = std::min(least, Bits(key));
    most = std::max(most, Bits(key));
  }
  const uint64_t words = (most - least) / kWordBits + 1;
  if (words > keys.size() * kMostWordsAKey) return std::nullopt;
  DenseKeys dense;
  dense.least_ = least;
  dense.words_.resize(words + 1);
  for (const TermId key : keys) {
    const uint64_t offset = Bits(key) - least;
    dense.words_[offset / kWordBits].bits |= uint32_t{1} << offset % kWordBits;
  }
  for (Word& word : dense.words_) {
    word.before = dense.size_;
    dense.size_ += CountBits(word.bits);
  }
  return dense;
}

void DenseKeys::Find(const TermId* keys, size_t rows, Selection& numbers) const {
  numbers.resize(rows);
  const auto word_of = [least = least_, words = words_.data(),
                        last = words_.size() - 1](TermId key) {
    return words + std::min<uint64_t>((Bits(key) - least) / kWordBits, last);
  };
  for (size_t row = 0; row < rows; ++row) {
    __builtin_prefetch(word_of(keys[std::min(row + kPrefetchDistance, rows - 1)]));
    const Word word = *word_of(keys[row]);
    const uint32_t bit = uint32_t{1} << (Bits(keys[row]) - least_) % kWordBits;
    const uint32_t absent = (word.bits & bit) == 0 ? RowTable::kAbsent : 0;
    numbers[row] = (word.before + CountBits(word.bits & (bit - 1))) | absent;
  }
}

}  // namespace atl
