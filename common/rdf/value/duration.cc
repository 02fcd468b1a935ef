#include "common/rdf/value/duration.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>

#include "common/base/status.h"

namespace atl {
namespace {

// Small enough that the sum of two never overflows.
constexpr int64_t kMostMonths = kLargestYear * 12;
constexpr int64_t kMostSeconds = kLargestYear * 366 * kSecondsPerDay;

constexpr std::string_view kDigits = "0123456789";

struct Unit {
  char letter;
  bool in_time;  // Whether it comes after the "T".
  int64_t months;
  int64_t seconds;
};

constexpr std::array<Unit, 6> kUnits = {{{'Y', false, 12, 0},
                                         {'M', false, 1, 0},
                                         {'D', false, 0, kSecondsPerDay},
                                         {'H', true, 0, 3600},
                                         {'M', true, 0, 60},
                                         {'S', true, 0, 1}}};

std::optional<Duration> WithinLimits(const Duration& duration) {
  if (std::abs(duration.months) > kMostMonths) return std::nullopt;
  if (std::abs(duration.seconds.whole) > kMostSeconds) return std::nullopt;
  return duration;
}

// Moves the unit's count, if `text` starts with one, into `duration`. False if that is invalid.
bool TakeUnit(const Unit& unit, std::string_view& text, Duration& duration) {
  const size_t point = std::min(text.find_first_not_of(kDigits), text.size());
  const bool has_fraction = unit.letter == 'S' && text.substr(point).starts_with('.');
  const size_t end = has_fraction ? text.find_first_not_of(kDigits, point + 1) : point;
  if (end >= text.size() || text[end] != unit.letter) return true;
  if (duration.kind == (unit.months != 0 ? DurationKind::kDayTime : DurationKind::kYearMonth)) {
    return false;
  }
  int64_t count = 0;
  if (std::from_chars(text.data(), text.data() + point, count).ec != std::errc()) return false;
  if (count > (unit.months != 0 ? kMostMonths / unit.months : kMostSeconds / unit.seconds)) {
    return false;
  }
  if (has_fraction) {
    if (end == point + 1) return false;
    duration.seconds.attos = ParseAttos(text.substr(point + 1, end - point - 1));
  }
  duration.months += count * unit.months;
  duration.seconds.whole += count * unit.seconds;
  text.remove_prefix(end + 1);
  return WithinLimits(duration).has_value();
}

std::string Part(int64_t count, std::string_view letter) {
  return count == 0 ? "" : Cat(count, letter);
}

}  // namespace

std::optional<Duration> ParseDuration(DurationKind kind, std::string_view text) {
  const bool negative = text.starts_with('-');
  if (negative) text.remove_prefix(1);
  if (!text.starts_with('P') || text.size() == 1 || text.ends_with('T')) return std::nullopt;
  const size_t split = std::min(text.find('T'), text.size());
  std::string_view date = text.substr(1, split - 1);
  std::string_view time = text.substr(std::min(split + 1, text.size()));
  Duration duration{.kind = kind};
  for (const Unit& unit : kUnits) {
    if (!TakeUnit(unit, unit.in_time ? time : date, duration)) return std::nullopt;
  }
  if (!date.empty() || !time.empty()) return std::nullopt;
  return negative ? -duration : duration;
}

std::optional<Duration> Difference(const Moment& left, const Moment& right) {
  return WithinLimits({.seconds = left.instant + -right.instant, .kind = DurationKind::kDayTime});
}

std::optional<Moment> Shift(const Moment& moment, const Duration& duration) {
  CivilDate date = moment.date();
  const int64_t months = date.year * 12 + date.month - 1 + duration.months;
  date.year = FloorDivide(months, 12);
  date.month = static_cast<int>(FloorModulo(months, 12)) + 1;
  date.day = std::min(date.day, DaysInMonth(date.year, date.month));
  if (std::abs(date.year) > kLargestYear) return std::nullopt;

  Seconds local = Seconds{DaysSinceEpoch(date) * kSecondsPerDay + moment.second_of_day(),
                          moment.instant.attos} +
                  duration.seconds;
  const int64_t second_of_day = FloorModulo(local.whole, kSecondsPerDay);
  if (moment.kind == MomentKind::kDate) local = {local.whole - second_of_day};
  if (moment.kind == MomentKind::kTime) local.whole = second_of_day;
  Moment shifted = moment;
  shifted.instant = {local.whole - int64_t{moment.zone_minutes} * 60, local.attos};
  if (std::abs(shifted.date().year) > kLargestYear) return std::nullopt;
  return shifted;
}

std::optional<Duration> Sum(const Duration& left, const Duration& right) {
  return WithinLimits({left.months + right.months, left.seconds + right.seconds, left.kind});
}

std::string CanonicalForm(const Duration& duration) {
  if (duration.months < 0 || duration.seconds.whole < 0) return Cat("-", CanonicalForm(-duration));
  const auto [whole, attos] = duration.seconds;
  const std::string date = Cat(Part(duration.months / 12, "Y"), Part(duration.months % 12, "M"),
                               Part(whole / kSecondsPerDay, "D"));
  std::string time = Cat(Part(whole / 3600 % 24, "H"), Part(whole / 60 % 60, "M"));
  if (whole % 60 != 0 || attos != 0) {
    std::array<char, kLongestMoment> buffer;
    const std::string_view fraction(buffer.data(), WriteFraction(attos, buffer.data()));
    time.append(Cat(whole % 60, fraction, "S"));
  }
  if (!time.empty()) return Cat("P", date, "T", time);
  if (!date.empty()) return Cat("P", date);
  return duration.kind == DurationKind::kYearMonth ? "P0M" : "PT0S";
}

}  // namespace atl
