#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace atl {

inline constexpr int64_t kSecondsPerDay = 86'400;
inline constexpr int64_t kAttosPerSecond = 1'000'000'000'000'000'000;
inline constexpr int kAttoDigits = 18;
inline constexpr int64_t kLargestYear = 99'999'999'999;

// `divisor` must be positive.
constexpr int64_t FloorDivide(int64_t dividend, int64_t divisor) {
  return dividend / divisor - (dividend % divisor < 0 ? 1 : 0);
}
constexpr int64_t FloorModulo(int64_t dividend, int64_t divisor) {
  return dividend - FloorDivide(dividend, divisor) * divisor;
}

struct Seconds {
  int64_t whole = 0;  // Rounded down.
  int64_t attos = 0;  // In [0, kAttosPerSecond).

  auto operator<=>(const Seconds&) const = default;
};

constexpr Seconds operator+(Seconds left, Seconds right) {
  const int64_t attos = left.attos + right.attos;
  return {left.whole + right.whole + attos / kAttosPerSecond, attos % kAttosPerSecond};
}
constexpr Seconds operator-(Seconds value) {
  if (value.attos == 0) return {-value.whole, 0};
  return {-value.whole - 1, kAttosPerSecond - value.attos};
}

// A day of the proleptic Gregorian calendar. As in XSD 1.1, the year before 1 is 0.
struct CivilDate {
  int64_t year = 1970;
  int month = 1;
  int day = 1;
};

int DaysInMonth(int64_t year, int month);
int64_t DaysSinceEpoch(const CivilDate& date);
CivilDate DateOfDay(int64_t days_since_epoch);

enum class MomentKind : uint8_t { kDateTime, kDate, kTime, kYearMonth, kYear };

constexpr bool HasDate(MomentKind kind) { return kind != MomentKind::kTime; }
constexpr bool HasMonth(MomentKind kind) { return HasDate(kind) && kind != MomentKind::kYear; }
constexpr bool HasDay(MomentKind kind) {
  return kind == MomentKind::kDateTime || kind == MomentKind::kDate;
}
constexpr bool HasTime(MomentKind kind) {
  return kind == MomentKind::kDateTime || kind == MomentKind::kTime;
}

// A value of one of XSD's date and time types: the instant at which it starts, and its time zone.
// One with no zone is placed as if in UTC, and a time of day is placed on 1970-01-01.
struct Moment {
  Seconds instant;  // Since 1970-01-01T00:00:00Z.
  int16_t zone_minutes = 0;
  bool has_zone = false;
  MomentKind kind = MomentKind::kDateTime;

  // What a clock in the zone shows.
  int64_t local_seconds() const { return instant.whole + int64_t{zone_minutes} * 60; }
  int64_t second_of_day() const { return FloorModulo(local_seconds(), kSecondsPerDay); }
  CivilDate date() const { return DateOfDay(FloorDivide(local_seconds(), kSecondsPerDay)); }
};

// Refuses a year beyond kLargestYear, and drops a second's digits past kAttoDigits.
std::optional<Moment> ParseMoment(MomentKind kind, std::string_view text);

// Reads the digits that follow a decimal point.
int64_t ParseAttos(std::string_view digits);

// Common departures from the canonical spelling.
struct MomentStyle {
  bool three_digit_fraction = false;  // ".500" and ".000"
  bool numeric_utc = false;           // "+00:00" for "Z"
};

inline constexpr size_t kLongestMoment = 64;

// Each of these writes at most kLongestMoment bytes and returns their end.
char* WriteMoment(const Moment& moment, char* out, MomentStyle style = {});
char* WriteZone(const Moment& moment, char* out, MomentStyle style = {});
char* WriteFraction(int64_t attos, char* out, MomentStyle style = {});

}  // namespace atl
