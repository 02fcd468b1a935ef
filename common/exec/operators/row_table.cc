#include "common/exec/operators/row_table.h"

#include <bit>

#include "common/base/bytes.h"
#include "common/exec/plan/plan.h"

namespace atl {
namespace {

constexpr uint64_t kSeed = 0x9e3779b97f4a7c15;
constexpr uint64_t kHighHalf = ~uint64_t{0} << 32;
constexpr size_t kPrefetchDistance = 12;

}  // namespace

KeyColumns PickColumns(const Batch& batch, std::span<const size_t> positions) {
  KeyColumns keys;
  for (const size_t position : positions) keys.push_back(batch.columns[position].data());
  return keys;
}

std::vector<size_t> PositionsOf(std::span<const Variable> variables,
                                std::span<const Variable> columns) {
  std::vector<size_t> positions;
  for (const Variable variable : variables)
    positions.push_back(FindColumn(columns, variable).value());
  return positions;
}

void HashRows(const KeyColumns& keys, size_t rows, uint64_t seed, RawVector<uint64_t>& hashes) {
  hashes.assign(rows, seed);
  for (const TermId* key : keys) {
    for (size_t row = 0; row < rows; ++row) hashes[row] = Mix(hashes[row] + Bits(key[row]));
  }
}

void RowTable::Insert(const KeyColumns& keys, size_t rows, Selection& numbers) {
  Reserve(keys.empty() ? 1 : size_ + rows);
  Probe<true>(keys, rows, numbers);
}

void RowTable::Find(const KeyColumns& keys, size_t rows, Selection& numbers) {
  if (size_ == 0) return numbers.assign(rows, kAbsent);
  Probe<false>(keys, rows, numbers);
}

template <bool kInsert>
void RowTable::Probe(const KeyColumns& keys, size_t rows, Selection& numbers) {
  if (keys.empty()) {
    if (rows > 0) size_ = 1;
    return numbers.assign(rows, 0);
  }
  numbers.resize(rows);
  HashRows(keys, rows, kSeed, hashes_);
  const size_t mask = slots_.size() - 1;
  const auto equal = [&](size_t row, uint32_t number) {
    for (size_t i = 0; i < keys.size(); ++i) {
      if (columns_[i][number] != keys[i][row]) return false;
    }
    return true;
  };
  for (size_t row = 0; row < rows; ++row) {
    if (row + kPrefetchDistance < rows) {
      __builtin_prefetch(&slots_[(hashes_[row + kPrefetchDistance] >> 32) & mask]);
    }
    const uint64_t tag = hashes_[row] & kHighHalf;
    size_t slot = (tag >> 32) & mask;
    while (slots_[slot] != 0 && ((slots_[slot] & kHighHalf) != tag ||
                                 !equal(row, static_cast<uint32_t>(slots_[slot]) - 1))) {
      slot = (slot + 1) & mask;
    }
    if (kInsert && slots_[slot] == 0) {
      slots_[slot] = tag | ++size_;
      for (size_t i = 0; i < keys.size(); ++i) columns_[i].push_back(keys[i][row]);
    }
    numbers[row] = static_cast<uint32_t>(slots_[slot]) - 1;  // kAbsent for a free slot.
  }
}

void RowTable::Reserve(size_t rows) {
  if (rows * 3 < slots_.size() * 2) return;
  const std::vector<uint64_t> old =
      std::exchange(slots_, std::vector<uint64_t>(std::bit_ceil(rows * 2 + 2)));
  const size_t mask = slots_.size() - 1;
  for (const uint64_t entry : old) {
    if (entry == 0) continue;
    size_t slot = (entry >> 32) & mask;
    while (slots_[slot] != 0) slot = (slot + 1) & mask;
    slots_[slot] = entry;
  }
}

}  // namespace atl
