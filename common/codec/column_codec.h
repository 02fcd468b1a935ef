#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "common/base/bytes.h"

// A column of 64-bit numbers whose count the reader knows. The first byte names its form:
//
//   0 constant    value (varint)
//   1 offsets     least value (varint) | packed distances from it
//   2 rising      first value (varint) | packed steps
//   3 deltas      first value (varint) | packed steps, zigzag-coded
//   4 runs        count (varint) | column of values | column of lengths
//   5 dictionary  count (varint) | column of sorted distinct values | column of positions in it
//   6 split       shift (1 byte) | column of each value's bits from `shift` up |
//                 for each distinct such head, in rising order, a column of the bits below it
//
// "Packed" is bit_packing.h. A split parts the kinds of term ID, which lie far apart.
namespace atl {

enum class Effort {
  kQuick,  // For bytes that are read once: the wire and scratch files.
  kSmall,  // For bytes that are stored.
};

void EncodeColumn(std::span<const uint64_t> values, Effort effort, std::string& out);

// Fails `in` if it does not start with such a column.
void DecodeColumn(ByteReader& in, std::span<uint64_t> values);

// True if the next column has a single value, which DecodeColumn can then read as a column of one.
inline bool NextColumnIsConstant(const ByteReader& in) { return in.rest().starts_with('\0'); }

}  // namespace atl
