#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>

#include "common/base/bytes.h"

// Packs small numbers at one width. The few that are wider keep their high bits apart:
//
//   width (1 byte) | patch count (varint) | low bits of every number
//   and with patches:  high width (1 byte) | their positions | their high bits
//
// Each run of bits is little-endian and padded to a byte.
namespace atl {

struct Packing {
  int width = 0;
  int high_width = 0;
  size_t patches = 0;
  size_t bytes = 0;  // What Pack will write, to within a few.
};

// The smallest way to pack `values`.
Packing ChoosePacking(std::span<const uint64_t> values);

// One width for all, found without counting.
Packing PlainPacking(size_t count, uint64_t all_bits);

void Pack(std::span<const uint64_t> values, const Packing& packing, std::string& out);

// Fails `in` if it does not hold values.size() numbers.
void Unpack(ByteReader& in, std::span<uint64_t> values);

}  // namespace atl
