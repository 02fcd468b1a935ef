#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "common/exec/batch.h"
#include "common/exec/expression.h"

namespace atl {

// Some columns of a batch.
using KeyColumns = std::vector<const TermId*>;

KeyColumns PickColumns(const Batch& batch, std::span<const size_t> positions);

// The position of each variable among sorted `columns`, which must have them all.
std::vector<size_t> PositionsOf(std::span<const Variable> variables,
                                std::span<const Variable> columns);

void HashRows(const KeyColumns& keys, size_t rows, uint64_t seed, RawVector<uint64_t>& hashes);

// Numbers distinct rows of IDs from 0, in the order in which they first come. While rows of one
// column come in rising order, as from a scan, it hashes nothing.
class RowTable {
 public:
  static constexpr uint32_t kAbsent = ~uint32_t{0};

  explicit RowTable(size_t width) : columns_(width) {}

  // Each sets numbers[i] to the number of row i.
  void Insert(const KeyColumns& keys, size_t rows, Selection& numbers);
  void Find(const KeyColumns& keys, size_t rows, Selection& numbers);

  size_t size() const { return size_; }
  const Column& column(size_t position) const { return columns_[position]; }

  // Allows for the next growth.
  size_t bytes() const {
    return std::max(slots_.size(), size_ * 3 / 2) * 16 + size_ * columns_.size() * 16;
  }

 private:
  bool InsertIfRising(const TermId* keys, size_t rows, Selection& numbers);
  template <bool kInsert, bool kOneColumn>
  void Probe(const KeyColumns& keys, size_t rows, Selection& numbers);
  void Reserve(size_t rows);

  // The high half of a row's hash, then its number plus one. 0 is free. Empty while rows rise.
  std::vector<uint64_t> slots_;
  std::vector<Column> columns_;
  size_t size_ = 0;
  RawVector<uint64_t> hashes_;
};

}  // namespace atl
