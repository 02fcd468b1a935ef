#pragma once

#include <cstdint>

namespace atl {

// The first byte of a column; see column_codec.h. Stored, so the numbers are fixed.
enum class ColumnForm : uint8_t {
  kConstant = 0,
  kOffsets = 1,
  kRising = 2,
  kDeltas = 3,
  kRuns = 4,
  kDictionary = 5,
  kSplit = 6,
};

// The most distinct heads that a split column has.
inline constexpr int kMaxSplitHeads = 16;

}  // namespace atl
