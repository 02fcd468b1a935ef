#pragma once

#include <algorithm>

#include "absl/functional/function_ref.h"
#include "common/base/status.h"
#include "common/rdf/term_source.h"

namespace atl {

// Has rows become text a few at a time, so that the text stays in the processor's cache. Long
// literals make it fewer.
class RowPacer {
 public:
  // Writes `count` rows from `begin`, with their text in the arena.
  using Writer = absl::FunctionRef<absl::Status(size_t begin, size_t count, TextArena&)>;

  explicit RowPacer(size_t columns) : most_rows_(kMostCells / std::max<size_t>(1, columns) + 1) {}

  absl::Status Write(size_t rows, Writer write) {
    for (size_t begin = 0; begin < rows;) {
      const size_t count = std::min(rows_, rows - begin);
      TextArena arena;
      RETURN_IF_ERROR(write(begin, count, arena));
      begin += count;
      rows_ = std::clamp<size_t>(count * kMostTextBytes / (arena.bytes() + 1), 1, most_rows_);
    }
    return absl::OkStatus();
  }

 private:
  static constexpr size_t kMostCells = 2048;
  static constexpr size_t kMostTextBytes = size_t{4} << 20;

  size_t most_rows_;
  size_t rows_ = std::min<size_t>(most_rows_, 32);
};

}  // namespace atl
