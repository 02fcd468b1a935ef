#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "common/base/memory/raw_vector.h"
#include "common/rdf/term_id.h"

namespace atl {

using Column = RawVector<TermId>;

// Row numbers of a batch.
using Selection = RawVector<uint32_t>;

// Solutions, column by column. The plan says which variable each column holds.
struct Batch {
  size_t rows = 0;
  std::vector<Column> columns;

  // How many solutions each row stands for, never 0. Empty if each stands for one.
  RawVector<uint64_t> weights;

  // A sort key or an aggregate's partial state for each row, on its way to be merged. Else empty.
  std::vector<std::string> payloads;

  Batch() = default;
  explicit Batch(size_t width) : columns(width) {}

  uint64_t weight(size_t row) const { return weights.empty() ? 1 : weights[row]; }
  size_t bytes() const;

  // Drops the rows, and keeps the width and the buffers.
  void Clear();

  // Keeps the selected rows, which must ascend.
  void Keep(std::span<const uint32_t> selection);

  // Adds rows of a batch of the same width.
  void Append(const Batch& other);
  void Append(const Batch& other, std::span<const uint32_t> selection);
};

// Appends source[i] to `target` for each selected i.
template <typename Source, typename Target>
void Gather(const Source& source, std::span<const uint32_t> selection, Target& target) {
  const size_t start = target.size();
  target.resize(start + selection.size());
  auto* out = target.data() + start;
  for (const uint32_t row : selection) *out++ = source[row];
}

}  // namespace atl
