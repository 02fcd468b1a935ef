#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "common/rdf/value/moment.h"

namespace atl {

enum class DurationKind : uint8_t { kGeneral, kDayTime, kYearMonth };

// A value of one of XSD's duration types. Its two parts never have opposite signs.
struct Duration {
  int64_t months = 0;
  Seconds seconds;
  DurationKind kind = DurationKind::kGeneral;
};

// Each of these gives nothing if a part would span more than kLargestYear years.
std::optional<Duration> ParseDuration(DurationKind kind, std::string_view text);
std::optional<Duration> Difference(const Moment& left, const Moment& right);
std::optional<Moment> Shift(const Moment& moment, const Duration& duration);

// Requires two of kDayTime or two of kYearMonth.
std::optional<Duration> Sum(const Duration& left, const Duration& right);

constexpr Duration operator-(const Duration& duration) {
  return {-duration.months, -duration.seconds, duration.kind};
}

std::string CanonicalForm(const Duration& duration);

}  // namespace atl
