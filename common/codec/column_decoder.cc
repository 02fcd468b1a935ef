#include <algorithm>
#include <array>

#include "common/base/memory/raw_vector.h"
#include "common/codec/bit_packing.h"
#include "common/codec/column_codec.h"
#include "common/codec/column_form.h"

namespace atl {
namespace {

using Values = std::span<uint64_t>;
using Numbers = RawVector<uint64_t>;

// More than the encoder ever nests, so that damaged bytes cannot exhaust the stack.
constexpr int kMaxDepth = 6;

void Decode(ByteReader& in, Values values, int depth);

void DecodeSteps(ByteReader& in, uint64_t value, bool zigzag, Values values) {
  values[0] = value;
  Unpack(in, values.subspan(1));
  for (uint64_t& step : values.subspan(1)) {
    value += zigzag ? (step >> 1) ^ (0 - (step & 1)) : step;
    step = value;
  }
}

void DecodeRuns(ByteReader& in, uint64_t count, Values values, int depth) {
  if (count == 0 || count > values.size()) return in.Fail();
  Numbers heads(count);
  Numbers lengths(count);
  Decode(in, heads, depth);
  Decode(in, lengths, depth);
  for (size_t run = 0; run < count && in.ok(); ++run) {
    if (lengths[run] > values.size()) return in.Fail();
    std::fill_n(values.begin(), lengths[run], heads[run]);
    values = values.subspan(lengths[run]);
  }
  if (!values.empty()) in.Fail();
}

void DecodeDictionary(ByteReader& in, uint64_t count, Values values, int depth) {
  if (count == 0 || count > values.size()) return in.Fail();
  Numbers distinct(count);
  Decode(in, distinct, depth);
  Decode(in, values, depth);
  if (!in.ok()) return;
  for (uint64_t& value : values) {
    if (value >= count) return in.Fail();
    value = distinct[value];
  }
}

void DecodeSplit(ByteReader& in, uint64_t shift, Values values, int depth) {
  Decode(in, values, depth);
  if (shift >= 64 || !in.ok()) return in.Fail();
  struct Part {
    uint64_t head = 0;
    size_t count = 0;
    const uint64_t* next = nullptr;
  };
  std::array<Part, kMaxSplitHeads> parts;
  std::array<Part*, kMaxSplitHeads> rising{};
  size_t part_count = 0;
  for (uint64_t& value : values) {
    size_t part = 0;
    while (part < part_count && parts[part].head != value) ++part;
    if (part == part_count) {
      if (part_count == kMaxSplitHeads) return in.Fail();
      parts[part].head = value;
      rising[part_count++] = &parts[part];
    }
    ++parts[part].count;
    value = part;
  }
  const std::span used(rising.data(), part_count);
  std::ranges::stable_sort(used, {}, &Part::head);
  Numbers tails(values.size());
  uint64_t* free = tails.data();
  for (Part* part : used) {
    part->next = free;
    Decode(in, {free, part->count}, depth);
    free += part->count;
  }
  if (!in.ok()) return;
  for (uint64_t& value : values) value = parts[value].head << shift | *parts[value].next++;
}

void Decode(ByteReader& in, Values values, int depth) {
  const auto form = static_cast<ColumnForm>(in.Byte());
  const uint64_t number = in.Varint();
  if (depth == kMaxDepth) return in.Fail();
  switch (form) {
    case ColumnForm::kConstant:
      std::ranges::fill(values, number);
      return;
    case ColumnForm::kOffsets:
      Unpack(in, values);
      for (uint64_t& value : values) value += number;
      return;
    case ColumnForm::kRising:
      return DecodeSteps(in, number, false, values);
    case ColumnForm::kDeltas:
      return DecodeSteps(in, number, true, values);
    case ColumnForm::kRuns:
      return DecodeRuns(in, number, values, depth + 1);
    case ColumnForm::kDictionary:
      return DecodeDictionary(in, number, values, depth + 1);
    case ColumnForm::kSplit:
      return DecodeSplit(in, number, values, depth + 1);
  }
  in.Fail();
}

}  // namespace

void DecodeColumn(ByteReader& in, std::span<uint64_t> values) {
  if (!values.empty()) Decode(in, values, 0);
}

}  // namespace atl
