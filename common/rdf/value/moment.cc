#include "common/rdf/value/moment.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>

namespace atl {
namespace {

// The calendar repeats every 400 years. Counting years from March puts the leap day last.
constexpr int64_t kDaysPerCycle = 146'097;
constexpr int64_t kDaysFromMarchOfYearZeroToEpoch = 719'468;
constexpr size_t kLongestYear = 11;

constexpr int64_t DaysBeforeYearOfCycle(int64_t year) {
  return year * 365 + year / 4 - year / 100 + year / 400;
}
constexpr int64_t DaysBeforeMonthFromMarch(int64_t month) { return (month * 153 + 2) / 5; }

// Reads the parts of a lexical form in turn. A fault is remembered, and checked once at the end.
class MomentParser {
 public:
  explicit MomentParser(std::string_view text) : rest_(text) {}

  std::optional<Moment> Parse(MomentKind kind) {
    Moment moment{.kind = kind};
    const int64_t day = HasDate(kind) ? Date(kind) : 0;
    if (kind == MomentKind::kDateTime) Require(Take('T'));
    if (HasTime(kind)) moment.instant = TimeOfDay();
    if (kind == MomentKind::kTime) moment.instant.whole %= kSecondsPerDay;
    moment.has_zone = !rest_.empty();
    if (moment.has_zone) moment.zone_minutes = static_cast<int16_t>(ZoneMinutes());
    if (!valid_ || !rest_.empty()) return std::nullopt;
    moment.instant.whole += day * kSecondsPerDay - int64_t{moment.zone_minutes} * 60;
    return moment;
  }

 private:
  void Require(bool condition) { valid_ = valid_ && condition; }

  bool Take(char expected) {
    if (!rest_.starts_with(expected)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  std::string_view Digits() {
    size_t count = 0;
    while (count < rest_.size() && rest_[count] >= '0' && rest_[count] <= '9') ++count;
    const std::string_view digits = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return digits;
  }

  int TwoDigits(int least, int most) {
    const std::string_view digits = Digits();
    const int value = digits.size() == 2 ? (digits[0] - '0') * 10 + (digits[1] - '0') : -1;
    Require(value >= least && value <= most);
    return valid_ ? value : least;
  }

  int Field(char separator, int least, int most) {
    Require(Take(separator));
    return TwoDigits(least, most);
  }

  int64_t Date(MomentKind kind) {
    const bool negative = Take('-');
    const std::string_view digits = Digits();
    Require(digits.size() == 4 ||
            (digits.size() > 4 && digits.size() <= kLongestYear && digits[0] != '0'));
    if (!valid_) return 0;
    CivilDate date{.year = 0};
    for (const char digit : digits) date.year = date.year * 10 + (digit - '0');
    if (negative) date.year = -date.year;
    if (HasMonth(kind)) date.month = Field('-', 1, 12);
    if (HasDay(kind)) date.day = Field('-', 1, DaysInMonth(date.year, date.month));
    return DaysSinceEpoch(date);
  }

  Seconds TimeOfDay() {
    const int64_t hour = TwoDigits(0, 24);
    const int64_t minute = Field(':', 0, 59);
    Seconds time{.whole = hour * 3600 + minute * 60 + Field(':', 0, 59)};
    if (Take('.')) {
      const std::string_view digits = Digits();
      Require(!digits.empty());
      time.attos = ParseAttos(digits);
    }
    Require(time <= Seconds{kSecondsPerDay});
    return time;
  }

  int ZoneMinutes() {
    if (Take('Z')) return 0;
    const bool west = Take('-');
    Require(west || Take('+'));
    const int hours = TwoDigits(0, 14);
    const int minutes = hours * 60 + Field(':', 0, hours == 14 ? 0 : 59);
    return west ? -minutes : minutes;
  }

  std::string_view rest_;
  bool valid_ = true;
};

char* WriteTwoDigits(int64_t value, char* out) {
  *out++ = static_cast<char>('0' + value / 10);
  *out++ = static_cast<char>('0' + value % 10);
  return out;
}

char* WriteField(char separator, int64_t value, char* out) {
  *out++ = separator;
  return WriteTwoDigits(value, out);
}

char* WriteDate(const CivilDate& date, MomentKind kind, char* out) {
  if (date.year < 0) *out++ = '-';
  const int64_t year = std::abs(date.year);
  if (year >= 10'000) out = std::to_chars(out, out + kLongestYear, year / 10'000).ptr;
  out = WriteTwoDigits(year % 100, WriteTwoDigits(year / 100 % 100, out));
  if (HasMonth(kind)) out = WriteField('-', date.month, out);
  if (HasDay(kind)) out = WriteField('-', date.day, out);
  return out;
}

}  // namespace

int DaysInMonth(int64_t year, int month) {
  static constexpr std::array kDays = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
  const bool has_leap_day = month == 2 && year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
  return kDays[month - 1] + (has_leap_day ? 1 : 0);
}

int64_t DaysSinceEpoch(const CivilDate& date) {
  const int64_t year = date.month <= 2 ? date.year - 1 : date.year;
  return FloorDivide(year, 400) * kDaysPerCycle + DaysBeforeYearOfCycle(FloorModulo(year, 400)) +
         DaysBeforeMonthFromMarch((date.month + 9) % 12) + date.day - 1 -
         kDaysFromMarchOfYearZeroToEpoch;
}

CivilDate DateOfDay(int64_t days_since_epoch) {
  const int64_t days = days_since_epoch + kDaysFromMarchOfYearZeroToEpoch;
  const int64_t day_of_cycle = FloorModulo(days, kDaysPerCycle);
  int64_t year = day_of_cycle / 365;  // One too many at most: a cycle has only 97 leap days.
  if (DaysBeforeYearOfCycle(year) > day_of_cycle) --year;
  const int64_t day_of_year = day_of_cycle - DaysBeforeYearOfCycle(year);
  const int64_t from_march = (day_of_year * 5 + 2) / 153;
  return {.year = FloorDivide(days, kDaysPerCycle) * 400 + year + (from_march >= 10 ? 1 : 0),
          .month = static_cast<int>((from_march + 2) % 12 + 1),
          .day = static_cast<int>(day_of_year - DaysBeforeMonthFromMarch(from_march) + 1)};
}

std::optional<Moment> ParseMoment(MomentKind kind, std::string_view text) {
  return MomentParser(text).Parse(kind);
}

int64_t ParseAttos(std::string_view digits) {
  int64_t attos = 0;
  for (size_t i = 0; i < kAttoDigits; ++i) {
    attos = attos * 10 + (i < digits.size() ? digits[i] - '0' : 0);
  }
  return attos;
}

char* WriteMoment(const Moment& moment, char* out, MomentStyle style) {
  if (HasDate(moment.kind)) out = WriteDate(moment.date(), moment.kind, out);
  if (moment.kind == MomentKind::kDateTime) *out++ = 'T';
  if (HasTime(moment.kind)) {
    const int64_t second = moment.second_of_day();
    out = WriteTwoDigits(second / 3600, out);
    out = WriteField(':', second / 60 % 60, out);
    out = WriteField(':', second % 60, out);
    out = WriteFraction(moment.instant.attos, out, style);
  }
  return WriteZone(moment, out, style);
}

char* WriteZone(const Moment& moment, char* out, MomentStyle style) {
  if (!moment.has_zone) return out;
  if (moment.zone_minutes == 0 && !style.numeric_utc) return std::fill_n(out, 1, 'Z');
  const int minutes = std::abs(moment.zone_minutes);
  out = WriteField(moment.zone_minutes < 0 ? '-' : '+', minutes / 60, out);
  return WriteField(':', minutes % 60, out);
}

char* WriteFraction(int64_t attos, char* out, MomentStyle style) {
  const int least_digits = style.three_digit_fraction ? 3 : 0;
  for (int written = 0; attos != 0 || written < least_digits; ++written) {
    if (written == 0) *out++ = '.';
    constexpr int64_t kTenth = kAttosPerSecond / 10;
    *out++ = static_cast<char>('0' + attos / kTenth);
    attos = attos % kTenth * 10;
  }
  return out;
}

}  // namespace atl
