// The functions on dates and times. Each takes any XSD type that has the part it asks for.

#include <array>

#include "common/exec/expr/functions/function.h"

namespace atl {
namespace {

Value PartOfDate(Function function, const Moment& moment) {
  if (!HasDate(moment.kind)) return {};
  const CivilDate date = moment.date();
  if (function == Function::kYear) return Value::Integer(date.year);
  if (function == Function::kMonth) {
    return HasMonth(moment.kind) ? Value::Integer(date.month) : Value();
  }
  return HasDay(moment.kind) ? Value::Integer(date.day) : Value();
}

Value PartOfTime(Function function, const Moment& moment) {
  if (!HasTime(moment.kind)) return {};
  const int64_t second = moment.second_of_day();
  if (function == Function::kHours) return Value::Integer(second / 3600);
  if (function == Function::kMinutes) return Value::Integer(second / 60 % 60);
  const Int128 attos = Int128{second % 60} * kAttosPerSecond + moment.instant.attos;
  Value seconds = Value::Exact(ValueType::kDecimal, Decimal(attos, kAttoDigits));
  seconds.omits_point = true;
  return seconds;
}

Value Timezone(const Moment& moment) {
  if (!moment.has_zone) return {};
  return Value::Of(
      Duration{.seconds = {int64_t{moment.zone_minutes} * 60}, .kind = DurationKind::kDayTime});
}

Value Tz(const Moment& moment, Scratch& scratch) {
  std::array<char, kLongestMoment> buffer;
  return Value::String(scratch.Copy({buffer.data(), WriteZone(moment, buffer.data())}));
}

}  // namespace

ScalarFunction MakeMomentFunction(Function function) {
  if (function < Function::kYear || function > Function::kTz) return {};
  return [function](Arguments arguments, Scratch& scratch) {
    if (arguments[0].type != ValueType::kMoment) return Value();
    const Moment& moment = arguments[0].moment();
    if (function <= Function::kDay) return PartOfDate(function, moment);
    if (function <= Function::kSeconds) return PartOfTime(function, moment);
    return function == Function::kTimezone ? Timezone(moment) : Tz(moment, scratch);
  };
}

}  // namespace atl
