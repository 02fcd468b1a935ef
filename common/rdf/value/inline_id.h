#pragma once

// The 60-bit payloads of inline IDs, which are stored on disk. Widths are in bits, high bits first,
// and a signed field has half its range added, so that within a tag IDs sort as their values do.
//
//   boolean          0 or 1
//   integer          value (60)
//   decimal          millionths (57) | digits written after the point, 0 to 6 (3)
//   date             quarter hours from 1970 UTC to the day's start (58) | side (2)
//   dateTime, time   milliseconds since 1970 UTC (52) | zone (7) | fraction has three digits (1)
//
//   side   0: no zone   1: Z or west of it   2: east of it. The start gives the rest of the offset.
//   zone   0: no zone   1 to 113: -14:00 to +14:00 in quarter hours, 57 being Z   114: "+00:00"
//
// A value with no zone is placed as if in UTC, and a time on 1970-01-01. The low fields record the
// spelling, so "1", "1.0" and "1.00" are three neighbouring IDs. Nothing else varies: a "+", a
// leading zero or "24:00:00" sends a literal to the dictionary.

#include <cstdint>
#include <optional>

#include "common/base/memory/arena.h"
#include "common/rdf/term.h"
#include "common/rdf/term_id.h"
#include "common/rdf/value/moment.h"

namespace atl {

// The ID of a literal that needs no dictionary entry: a boolean, integer, decimal, date, dateTime
// or time, in a spelling and a range that its code holds.
std::optional<TermId> EncodeInline(const TermView& term);

// The inverse of EncodeInline. Requires IsInline(id).
TermView DecodeInline(TermId id, TextArena& arena);

// Requires an inline tag.
std::string_view InlineDatatype(Tag tag);

// The low bits of a payload that do not bear on its value. Requires an inline tag.
constexpr int SpellingBits(Tag tag) {
  if (tag == Tag::kBoolean || tag == Tag::kInteger) return 0;
  if (tag == Tag::kDecimal) return 3;
  return tag == Tag::kDate ? 2 : 8;
}

// Orders inline IDs of one tag by value: equal values have equal ranks.
constexpr uint64_t RankOf(TermId id) { return PayloadOf(id) >> SpellingBits(TagOf(id)); }

constexpr bool FitsInlineInteger(int64_t value) {
  return value >= -kIntegerBias && value < kIntegerBias;
}

inline constexpr int kInlineScale = 6;
inline constexpr int64_t kMillion = 1'000'000;
inline constexpr int64_t kMillionthsBias = kIntegerBias >> SpellingBits(Tag::kDecimal);

constexpr bool FitsInlineDecimal(int64_t millionths) {
  return millionths >= -kMillionthsBias && millionths < kMillionthsBias;
}

// Requires FitsInlineDecimal(millionths), and a scale that cuts off only zeros.
constexpr TermId DecimalId(int64_t millionths, int scale) {
  return MakeId(Tag::kDecimal,
                (millionths + kMillionthsBias) << SpellingBits(Tag::kDecimal) | scale);
}
constexpr int64_t MillionthsOf(TermId id) {
  return static_cast<int64_t>(PayloadOf(id) >> SpellingBits(Tag::kDecimal)) - kMillionthsBias;
}
constexpr int ScaleOf(TermId id) { return static_cast<int>(Bits(id) & 7); }

// The fewest digits after the point, and no fewer than `least`, that spell the number.
constexpr int ShortestScale(int64_t millionths, int least) {
  int scale = kInlineScale;
  for (; scale > least && millionths % 10 == 0; millionths /= 10) --scale;
  return scale;
}

// The ID of the moment's canonical spelling, if that is inline.
std::optional<TermId> MomentId(const Moment& moment);

// Requires the tag of a date, dateTime or time.
Moment MomentOf(TermId id);

}  // namespace atl
