#include "common/exec/operators/row_table.h"

#include <bit>

#include "common/base/bytes.h"
#include "common/exec/plan/plan.h"

namespace atl {
namespace {

constexpr uint64_t kSeed = 0x9e3779b97f4a7c15;
constexpr uint64_t kHighHalf = ~uint64_t{0} << 32;
constexpr size_t kPrefetchDistance = 12;

// Half the work of Mix, and enough for one ID.
uint64_t HashOfOne(TermId id) {
  const __uint128_t product = __uint128_t{Bits(id) ^ kSeed >> 1} * kSeed;
  const auto folded = static_cast<uint64_t>(product >> 64) ^ static_cast<uint64_t>(product);
  return folded ^ folded << 32;
}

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
  if (keys.empty() || rows == 0) {
    if (rows > 0) size_ = 1;
    return numbers.assign(rows, 0);
  }
  if (keys.size() == 1 && slots_.empty() && InsertIfRising(keys[0], rows, numbers)) return;
  Reserve(size_ + rows);
  for (Column& column : columns_) column.resize(size_ + rows);
  keys.size() == 1 ? Probe<true, true>(keys, rows, numbers)
                   : Probe<true, false>(keys, rows, numbers);
  for (Column& column : columns_) column.resize(size_);
}

void RowTable::Find(const KeyColumns& keys, size_t rows, Selection& numbers) {
  if (size_ == 0 || keys.empty()) return numbers.assign(rows, size_ == 0 ? kAbsent : 0);
  Reserve(size_);
  keys.size() == 1 ? Probe<false, true>(keys, rows, numbers)
                   : Probe<false, false>(keys, rows, numbers);
}

bool RowTable::InsertIfRising(const TermId* keys, size_t rows, Selection& numbers) {
  Column& column = columns_[0];
  if ((size_ > 0 && keys[0] < column.back()) || !std::is_sorted(keys, keys + rows)) return false;
  if (size_ == 0) column.push_back(keys[0]);
  size_t last = column.size() - 1;
  column.resize(column.size() + rows);
  numbers.resize(rows);
  TermId previous = column[last];
  for (size_t row = 0; row < rows; ++row) {
    last += keys[row] != previous ? 1 : 0;
    column[last] = previous = keys[row];
    numbers[row] = last;
  }
  size_ = last + 1;
  column.resize(size_);
  return true;
}

// To insert, the columns must have room for every row.
template <bool kInsert, bool kOneColumn>
void RowTable::Probe(const KeyColumns& keys, size_t rows, Selection& numbers) {
  numbers.resize(rows);
  hashes_.resize(rows);
  if constexpr (kOneColumn) {
    std::transform(keys[0], keys[0] + rows, hashes_.begin(), HashOfOne);
  } else {
    HashRows(keys, rows, kSeed, hashes_);
  }
  const uint64_t* const hashes = hashes_.data();
  uint64_t* const slots = slots_.data();
  const size_t mask = slots_.size() - 1;
  const TermId* const first_keys = keys[0];
  TermId* const first_column = columns_[0].data();
  const size_t width = kOneColumn ? 1 : keys.size();
  const auto equal = [&](size_t row, uint32_t number) {
    if (first_column[number] != first_keys[row]) return false;
    for (size_t i = 1; i < width; ++i) {
      if (columns_[i][number] != keys[i][row]) return false;
    }
    return true;
  };
  size_t size = size_;
  for (size_t row = 0; row < rows; ++row) {
    if (row + kPrefetchDistance < rows)
      __builtin_prefetch(&slots[(hashes[row + kPrefetchDistance] >> 32) & mask]);
    const uint64_t tag = hashes[row] & kHighHalf;
    size_t slot = (tag >> 32) & mask;
    while (slots[slot] != 0 && ((slots[slot] & kHighHalf) != tag ||
                                !equal(row, static_cast<uint32_t>(slots[slot]) - 1))) {
      slot = (slot + 1) & mask;
    }
    if (kInsert && slots[slot] == 0) {
      first_column[size] = first_keys[row];
      for (size_t i = 1; i < width; ++i) columns_[i][size] = keys[i][row];
      slots[slot] = tag | ++size;
    }
    numbers[row] = static_cast<uint32_t>(slots[slot]) - 1;  // kAbsent for a free slot.
  }
  size_ = size;
}

void RowTable::Reserve(size_t rows) {
  if (rows * 3 < slots_.size() * 2) return;
  const std::vector<uint64_t> old =
      std::exchange(slots_, std::vector<uint64_t>(std::bit_ceil(rows * 2 + 2)));
  const size_t mask = slots_.size() - 1;
  const auto place = [&](uint64_t entry) {
    size_t slot = (entry >> 32) & mask;
    while (slots_[slot] != 0) slot = (slot + 1) & mask;
    slots_[slot] = entry;
  };
  for (const uint64_t entry : old) {
    if (entry != 0) place(entry);
  }
  for (size_t number = 0; old.empty() && number < size_; ++number) {
    if (number + kPrefetchDistance < size_)
      __builtin_prefetch(
          &slots_[(HashOfOne(columns_[0][number + kPrefetchDistance]) >> 32) & mask]);
    place((HashOfOne(columns_[0][number]) & kHighHalf) | (number + 1));
  }
}

}  // namespace atl
