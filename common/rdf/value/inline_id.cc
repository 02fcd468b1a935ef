#include "common/rdf/value/inline_id.h"

#include <array>
#include <charconv>
#include <cstdlib>

#include "common/rdf/vocabulary.h"

namespace atl {
namespace {

using Buffer = std::array<char, kLongestMoment>;

constexpr int64_t kQuarterMinutes = 15;
constexpr int64_t kQuarterSeconds = kQuarterMinutes * 60;
constexpr int64_t kQuartersPerDay = kSecondsPerDay / kQuarterSeconds;
constexpr int64_t kAttosPerMilli = kAttosPerSecond / 1000;
constexpr int64_t kQuartersBias = kIntegerBias >> SpellingBits(Tag::kDate);
constexpr int64_t kMillisBias = kIntegerBias >> SpellingBits(Tag::kDateTime);

constexpr int64_t kNoZone = 0;
constexpr int64_t kWestSide = 1;
constexpr int64_t kEastSide = 2;
constexpr int64_t kUtcZone = 57;
constexpr int64_t kNumericUtcZone = 114;

constexpr bool IsDigit(char character) { return character >= '0' && character <= '9'; }

// The digits at the start of a text, with no leading zero, up to as many as an int64 always holds.
struct WholePart {
  int64_t value = 0;
  std::string_view rest;
};

std::optional<WholePart> ReadWholePart(std::string_view text) {
  constexpr size_t kMostDigits = 18;
  int64_t value = 0;
  size_t count = 0;
  for (; count < text.size() && count < kMostDigits && IsDigit(text[count]); ++count) {
    value = value * 10 + (text[count] - '0');
  }
  if (count == 0 || (count > 1 && text[0] == '0')) return std::nullopt;
  return WholePart{value, text.substr(count)};
}

std::optional<TermId> EncodeInteger(std::string_view text) {
  const bool negative = text.starts_with('-');
  const std::optional<WholePart> whole = ReadWholePart(text.substr(negative ? 1 : 0));
  if (!whole || !whole->rest.empty() || (negative && whole->value == 0)) return std::nullopt;
  const int64_t value = negative ? -whole->value : whole->value;
  if (!FitsInlineInteger(value)) return std::nullopt;
  return IntegerId(value);
}

std::optional<TermId> EncodeDecimal(std::string_view text) {
  const bool negative = text.starts_with('-');
  const std::optional<WholePart> whole = ReadWholePart(text.substr(negative ? 1 : 0));
  if (!whole || whole->value > kMillionthsBias / kMillion) return std::nullopt;
  std::string_view fraction = whole->rest;
  if (!fraction.empty()) {
    if (fraction[0] != '.') return std::nullopt;
    fraction.remove_prefix(1);
    if (fraction.empty() || fraction.size() > kInlineScale) return std::nullopt;
  }
  int64_t millionths = whole->value;
  for (size_t i = 0; i < kInlineScale; ++i) {
    const char digit = i < fraction.size() ? fraction[i] : '0';
    if (!IsDigit(digit)) return std::nullopt;
    millionths = millionths * 10 + (digit - '0');
  }
  if (negative && millionths == 0) return std::nullopt;
  if (negative) millionths = -millionths;
  if (!FitsInlineDecimal(millionths)) return std::nullopt;
  return DecimalId(millionths, static_cast<int>(fraction.size()));
}

char* WriteDecimal(TermId id, char* out) {
  const int64_t millionths = MillionthsOf(id);
  if (millionths < 0) *out++ = '-';
  const int64_t magnitude = std::abs(millionths);
  out = std::to_chars(out, out + kAttoDigits, magnitude / kMillion).ptr;
  if (ScaleOf(id) == 0) return out;
  // The added million keeps the fraction's leading zeros, and its own digit becomes the point.
  std::to_chars(out, out + kInlineScale + 1, magnitude % kMillion + kMillion);
  *out = '.';
  return out + 1 + ScaleOf(id);
}

std::optional<TermId> StyledMomentId(const Moment& moment, MomentStyle style) {
  if (moment.zone_minutes % kQuarterMinutes != 0) return std::nullopt;
  if (moment.kind == MomentKind::kDate) {
    int64_t side = kNoZone;
    if (moment.has_zone) side = moment.zone_minutes > 0 ? kEastSide : kWestSide;
    const int64_t quarters = moment.instant.whole / kQuarterSeconds + kQuartersBias;
    return MakeId(Tag::kDate, quarters << SpellingBits(Tag::kDate) | side);
  }
  if (moment.kind != MomentKind::kDateTime && moment.kind != MomentKind::kTime) return std::nullopt;
  if (moment.instant.attos % kAttosPerMilli != 0) return std::nullopt;
  if (std::abs(moment.instant.whole) >= kMillisBias / 1000) return std::nullopt;
  const int64_t millis = moment.instant.whole * 1000 + moment.instant.attos / kAttosPerMilli;
  int64_t zone = moment.has_zone ? kUtcZone + moment.zone_minutes / kQuarterMinutes : kNoZone;
  if (style.numeric_utc) zone = kNumericUtcZone;
  // With no zero to drop, three digits are the canonical spelling.
  const bool padded = style.three_digit_fraction && millis % 10 == 0;
  return MakeId(
      moment.kind == MomentKind::kTime ? Tag::kTime : Tag::kDateTime,
      (millis + kMillisBias) << SpellingBits(Tag::kDateTime) | zone << 1 | (padded ? 1 : 0));
}

constexpr int64_t ZoneOf(TermId id) { return static_cast<int64_t>(Bits(id) >> 1 & 127); }

char* WriteInlineMoment(TermId id, char* out) {
  if (TagOf(id) == Tag::kDate) return WriteMoment(MomentOf(id), out);
  return WriteMoment(
      MomentOf(id), out,
      {.three_digit_fraction = (Bits(id) & 1) != 0, .numeric_utc = ZoneOf(id) == kNumericUtcZone});
}

std::optional<TermId> EncodeMoment(MomentKind kind, std::string_view text) {
  const std::optional<Moment> moment = ParseMoment(kind, text);
  if (!moment) return std::nullopt;
  const size_t point = text.find('.');
  const MomentStyle style{
      .three_digit_fraction = point != std::string_view::npos && point + 3 < text.size() &&
                              IsDigit(text[point + 2]) && IsDigit(text[point + 3]),
      .numeric_utc = text.ends_with("+00:00")};
  const std::optional<TermId> id = StyledMomentId(*moment, style);
  if (!id) return std::nullopt;
  Buffer buffer;
  const std::string_view decoded(buffer.data(), WriteInlineMoment(*id, buffer.data()));
  return decoded == text ? id : std::nullopt;
}

}  // namespace

std::optional<TermId> EncodeInline(const TermView& term) {
  if (term.datatype.empty()) return std::nullopt;
  if (term.datatype == xsd::kInteger) return EncodeInteger(term.value);
  if (term.datatype == xsd::kDecimal) return EncodeDecimal(term.value);
  if (term.datatype == xsd::kDateTime) return EncodeMoment(MomentKind::kDateTime, term.value);
  if (term.datatype == xsd::kDate) return EncodeMoment(MomentKind::kDate, term.value);
  if (term.datatype == xsd::kTime) return EncodeMoment(MomentKind::kTime, term.value);
  if (term.datatype == xsd::kBoolean && (term.value == "true" || term.value == "false")) {
    return BooleanId(term.value == "true");
  }
  return std::nullopt;
}

TermView DecodeInline(TermId id, TextArena& arena) {
  const Tag tag = TagOf(id);
  if (tag == Tag::kBoolean) {
    return {TermKind::kLiteral, PayloadOf(id) != 0 ? "true" : "false", xsd::kBoolean};
  }
  Buffer buffer;
  char* end = buffer.data();
  if (tag == Tag::kInteger) {
    end = std::to_chars(end, end + buffer.size(), IntegerOf(id)).ptr;
  } else {
    end = tag == Tag::kDecimal ? WriteDecimal(id, end) : WriteInlineMoment(id, end);
  }
  return {TermKind::kLiteral, arena.Copy({buffer.data(), end}), InlineDatatype(tag)};
}

std::string_view InlineDatatype(Tag tag) {
  static constexpr std::array kDatatypes = {xsd::kBoolean, xsd::kInteger,  xsd::kDecimal,
                                            xsd::kDate,    xsd::kDateTime, xsd::kTime};
  return kDatatypes[static_cast<size_t>(tag) - static_cast<size_t>(Tag::kBoolean)];
}

std::optional<TermId> MomentId(const Moment& moment) { return StyledMomentId(moment, {}); }

Moment MomentOf(TermId id) {
  const auto rank = static_cast<int64_t>(RankOf(id));
  if (TagOf(id) == Tag::kDate) {
    const int64_t quarters = rank - kQuartersBias;
    const auto side = static_cast<int64_t>(Bits(id) & 3);
    const int64_t offset =
        (side == kEastSide ? kQuartersPerDay : 0) - FloorModulo(quarters, kQuartersPerDay);
    return {.instant = {quarters * kQuarterSeconds},
            .zone_minutes = static_cast<int16_t>(offset * kQuarterMinutes),
            .has_zone = side != kNoZone,
            .kind = MomentKind::kDate};
  }
  const int64_t millis = rank - kMillisBias;
  const int64_t zone = ZoneOf(id);
  const int64_t offset = zone == kNoZone || zone == kNumericUtcZone ? 0 : zone - kUtcZone;
  return {.instant = {FloorDivide(millis, 1000), FloorModulo(millis, 1000) * kAttosPerMilli},
          .zone_minutes = static_cast<int16_t>(offset * kQuarterMinutes),
          .has_zone = zone != kNoZone,
          .kind = TagOf(id) == Tag::kTime ? MomentKind::kTime : MomentKind::kDateTime};
}

}  // namespace atl
