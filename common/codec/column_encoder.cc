#include <algorithm>
#include <bit>
#include <numeric>

#include "common/base/memory/raw_vector.h"
#include "common/codec/bit_packing.h"
#include "common/codec/column_codec.h"
#include "common/codec/column_form.h"

namespace atl {
namespace {

using Values = std::span<const uint64_t>;
using Numbers = RawVector<uint64_t>;

// The compound forms that a column may still use. Each is used once on the way down.
enum Freedom : unsigned { kNone = 0, kMayRun = 1, kMayList = 2, kMaySplit = 4, kAll = 7 };

// Where an ID's tag starts, and its annotation.
constexpr int kCoarseShift = 60;
constexpr int kFineShift = 40;

struct Survey {
  explicit Survey(Values values) : least(values[0]), most(values[0]) {
    for (size_t i = 1; i < values.size(); ++i) {
      least = std::min(least, values[i]);
      most = std::max(most, values[i]);
      runs += values[i] != values[i - 1] ? 1 : 0;
      falls += values[i] < values[i - 1] ? 1 : 0;
    }
  }

  uint64_t least;
  uint64_t most;
  size_t runs = 1;
  size_t falls = 0;
};

void Encode(Values values, unsigned freedom, std::string& out);

void PutHeader(ColumnForm form, uint64_t number, std::string& out) {
  out.push_back(static_cast<char>(form));
  PutVarint(number, out);
}

Numbers Offsets(Values values, uint64_t least) {
  Numbers offsets(values.size());
  for (size_t i = 0; i < values.size(); ++i) offsets[i] = values[i] - least;
  return offsets;
}

Numbers Steps(Values values, bool zigzag) {
  Numbers steps(values.size() - 1);
  for (size_t i = 0; i < steps.size(); ++i) {
    const uint64_t step = values[i + 1] - values[i];
    steps[i] = zigzag ? (step << 1) ^ (0 - (step >> 63)) : step;
  }
  return steps;
}

void EncodeSimple(Values values, const Survey& survey, std::string& out) {
  const Numbers steps = Steps(values, survey.falls > 0);
  const Packing step_packing = ChoosePacking(steps);
  if (survey.falls > 0) {
    const Numbers offsets = Offsets(values, survey.least);
    const Packing packing = ChoosePacking(offsets);
    if (packing.bytes <= step_packing.bytes) {
      PutHeader(ColumnForm::kOffsets, survey.least, out);
      return Pack(offsets, packing, out);
    }
  }
  PutHeader(survey.falls > 0 ? ColumnForm::kDeltas : ColumnForm::kRising, values[0], out);
  Pack(steps, step_packing, out);
}

void EncodeRuns(Values values, unsigned freedom, std::string& out) {
  Numbers heads(values.size());
  Numbers lengths(values.size());
  size_t last = 0;
  heads[0] = values[0];
  for (size_t i = 1; i < values.size(); ++i) {
    lengths[last] = i;
    last += values[i] != values[i - 1] ? 1 : 0;
    heads[last] = values[i];
  }
  lengths[last] = values.size();
  heads.resize(last + 1);
  lengths.resize(last + 1);
  std::adjacent_difference(lengths.begin(), lengths.end(), lengths.begin());
  PutHeader(ColumnForm::kRuns, heads.size(), out);
  Encode(heads, freedom & ~kMayRun, out);
  Encode(lengths, kNone, out);
}

// False, with nothing written, if too many values are distinct for a dictionary to pay.
bool EncodeDictionary(Values values, unsigned freedom, std::string& out) {
  const size_t most_distinct = values.size() * 5 / 8;
  const int bits = static_cast<int>(std::bit_width(values.size())) + 1;
  std::vector<uint32_t> slots(size_t{1} << bits);
  std::vector<std::pair<uint64_t, uint32_t>> distinct;
  distinct.reserve(most_distinct);
  Numbers positions(values.size());
  for (size_t i = 0; i < values.size(); ++i) {
    size_t slot = (values[i] * 0x9e3779b97f4a7c15) >> (64 - bits);
    while (slots[slot] != 0 && distinct[slots[slot] - 1].first != values[i]) {
      slot = (slot + 1) & (slots.size() - 1);
    }
    if (slots[slot] == 0) {
      if (distinct.size() == most_distinct) return false;
      distinct.emplace_back(values[i], distinct.size());
      slots[slot] = distinct.size();
    }
    positions[i] = slots[slot] - 1;
  }
  std::ranges::sort(distinct, {}, &std::pair<uint64_t, uint32_t>::first);
  Numbers sorted(distinct.size());
  for (size_t rank = 0; rank < distinct.size(); ++rank) {
    sorted[rank] = distinct[rank].first;
    slots[distinct[rank].second] = rank;
  }
  for (uint64_t& position : positions) position = slots[position];
  PutHeader(ColumnForm::kDictionary, sorted.size(), out);
  Encode(sorted, freedom & kMaySplit, out);
  Encode(positions, kNone, out);
  return true;
}

// False, with nothing written, if the values have too many heads.
bool EncodeSplit(Values values, int shift, unsigned freedom, std::string& out) {
  Numbers heads(values.size());
  std::vector<uint64_t> distinct;
  for (size_t i = 0; i < values.size(); ++i) {
    heads[i] = values[i] >> shift;
    if (std::ranges::find(distinct, heads[i]) != distinct.end()) continue;
    if (distinct.size() == kMaxSplitHeads) return false;
    distinct.push_back(heads[i]);
  }
  std::ranges::sort(distinct);
  PutHeader(ColumnForm::kSplit, shift, out);
  Encode(heads, kMayRun | kMayList, out);
  Numbers tails(values.size() + 1);
  for (const uint64_t head : distinct) {
    size_t count = 0;
    for (size_t i = 0; i < values.size(); ++i) {
      tails[count] = values[i] - (head << shift);
      count += heads[i] == head ? 1 : 0;
    }
    Encode({tails.data(), count}, freedom & ~kMaySplit, out);
  }
  return true;
}

void Encode(Values values, unsigned freedom, std::string& out) {
  const Survey survey(values);
  if (survey.runs == 1) return PutHeader(ColumnForm::kConstant, values[0], out);
  constexpr size_t kFewValues = 8;
  if (values.size() <= kFewValues) freedom = kNone;
  if ((freedom & kMayRun) != 0 && survey.runs * 3 <= values.size()) {
    return EncodeRuns(values, freedom, out);
  }
  const bool mixed = (survey.least ^ survey.most) >> kFineShift != 0 && survey.falls > 0;
  if ((freedom & kMaySplit) != 0 && mixed &&
      (EncodeSplit(values, kFineShift, freedom, out) ||
       EncodeSplit(values, kCoarseShift, freedom, out))) {
    return;
  }
  const size_t start = out.size();
  EncodeSimple(values, survey, out);
  const size_t simple_bytes = out.size() - start;
  if ((freedom & kMayList) == 0 || survey.falls == 0 || simple_bytes * 4 < values.size()) return;
  if (!EncodeDictionary(values, freedom, out)) return;
  if (out.size() - start - simple_bytes < simple_bytes) {
    out.erase(start, simple_bytes);
  } else {
    out.resize(start + simple_bytes);
  }
}

void EncodeQuickly(Values values, std::string& out) {
  Numbers numbers(values.size());
  uint64_t all_bits = 0;
  size_t rising = 1;
  for (; rising < values.size() && values[rising] >= values[rising - 1]; ++rising)
    all_bits |= numbers[rising - 1] = values[rising] - values[rising - 1];
  if (rising == values.size()) {
    if (all_bits == 0) return PutHeader(ColumnForm::kConstant, values[0], out);
    numbers.pop_back();
    PutHeader(ColumnForm::kRising, values[0], out);
    return Pack(numbers, PlainPacking(numbers.size(), all_bits), out);
  }
  uint64_t least = values[0];
  for (const uint64_t value : values) least = std::min(least, value);
  all_bits = 0;
  for (size_t i = 0; i < values.size(); ++i) all_bits |= numbers[i] = values[i] - least;
  PutHeader(ColumnForm::kOffsets, least, out);
  Pack(numbers, PlainPacking(numbers.size(), all_bits), out);
}

}  // namespace

void EncodeColumn(std::span<const uint64_t> values, Effort effort, std::string& out) {
  if (values.empty()) return;
  if (effort == Effort::kQuick) return EncodeQuickly(values, out);
  Encode(values, kAll, out);
}

}  // namespace atl
