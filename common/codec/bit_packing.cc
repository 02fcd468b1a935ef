#include "common/codec/bit_packing.h"

#include <algorithm>
#include <bit>

#include "common/base/memory/raw_vector.h"

namespace atl {
namespace {

size_t BytesFor(size_t count, int width) { return (count * width + 7) / 8; }
uint64_t LowMask(int width) { return width == 64 ? ~uint64_t{0} : (uint64_t{1} << width) - 1; }
int WidthOf(uint64_t value) { return static_cast<int>(std::bit_width(value)); }

void PutBits(std::span<const uint64_t> values, int width, std::string& out) {
  if (width == 0) return;
  const size_t end = out.size() + BytesFor(values.size(), width);
  const size_t start = out.size();
  out.resize(end + sizeof(uint64_t));
  char* next = out.data() + start;
  const uint64_t mask = LowMask(width);
  uint64_t word = 0;
  int filled = 0;
  for (uint64_t value : values) {
    value &= mask;
    word |= value << filled;
    filled += width;
    if (filled >= 64) {
      std::memcpy(next, &word, sizeof word);
      next += sizeof word;
      filled -= 64;
      word = filled == 0 ? 0 : value >> (width - filled);
    }
  }
  std::memcpy(next, &word, sizeof word);
  out.resize(end);
}

void GetBits(ByteReader& in, int width, std::span<uint64_t> values) {
  if (width > 64) in.Fail();
  const std::string_view bytes = in.Bytes(BytesFor(values.size(), width));
  if (bytes.empty()) {
    std::ranges::fill(values, 0);
    return;
  }
  const uint64_t mask = LowMask(width);
  // One load serves a number while it has at most 57 bits and 8 bytes can be read.
  const size_t readable = bytes.size() + in.rest().size();
  const size_t quick =
      width > 57 || readable < 8 ? 0 : std::min(values.size(), (readable - 8) * 8 / width);
  size_t bit = 0;
  for (size_t i = 0; i < quick; ++i, bit += width) {
    values[i] = (Load64(bytes.data() + bit / 8) >> (bit % 8)) & mask;
  }
  for (size_t i = quick; i < values.size(); ++i, bit += width) {
    __uint128_t window = 0;
    std::memcpy(&window, bytes.data() + bit / 8, std::min(sizeof window, bytes.size() - bit / 8));
    values[i] = static_cast<uint64_t>(window >> (bit % 8)) & mask;
  }
}

}  // namespace

Packing ChoosePacking(std::span<const uint64_t> values) {
  // Neighbours tend to have one width, so they count into different tables to avoid a stall.
  std::array<std::array<uint32_t, 65>, 4> counts{};
  uint64_t all_bits = 0;
  for (size_t i = 0; i < values.size(); ++i) {
    ++counts[i % 4][WidthOf(values[i])];
    all_bits |= values[i];
  }
  Packing best = PlainPacking(values.size(), all_bits);
  const int widest = best.width;
  const int position_width = WidthOf(values.size() - 1);
  size_t patches = 0;
  for (int width = widest - 1; width >= 0; --width) {
    for (const auto& table : counts) patches += table[width + 1];
    const size_t bytes =
        5 + BytesFor(values.size(), width) + BytesFor(patches, position_width + widest - width);
    if (bytes < best.bytes) best = {width, widest - width, patches, bytes};
  }
  return best;
}

Packing PlainPacking(size_t count, uint64_t all_bits) {
  return {.width = WidthOf(all_bits), .bytes = 2 + BytesFor(count, WidthOf(all_bits))};
}

void Pack(std::span<const uint64_t> values, const Packing& packing, std::string& out) {
  out.push_back(static_cast<char>(packing.width));
  PutVarint(packing.patches, out);
  PutBits(values, packing.width, out);
  if (packing.patches == 0) return;
  RawVector<uint64_t> positions(packing.patches + 1);
  RawVector<uint64_t> highs(packing.patches + 1);
  size_t count = 0;
  for (size_t i = 0; i < values.size(); ++i) {
    positions[count] = i;
    highs[count] = values[i] >> packing.width;
    count += highs[count] != 0 ? 1 : 0;
  }
  out.push_back(static_cast<char>(packing.high_width));
  PutBits({positions.data(), count}, WidthOf(values.size() - 1), out);
  PutBits({highs.data(), count}, packing.high_width, out);
}

void Unpack(ByteReader& in, std::span<uint64_t> values) {
  const int width = in.Byte();
  const uint64_t patches = in.Varint();
  GetBits(in, width, values);
  if (patches == 0) return;
  if (patches > values.size() || width >= 64) return in.Fail();
  const int high_width = in.Byte();
  RawVector<uint64_t> positions(patches);
  RawVector<uint64_t> highs(patches);
  GetBits(in, WidthOf(values.size() - 1), positions);
  GetBits(in, high_width, highs);
  for (size_t i = 0; i < patches; ++i) {
    if (positions[i] >= values.size()) return in.Fail();
    values[positions[i]] |= highs[i] << width;
  }
}

}  // namespace atl
