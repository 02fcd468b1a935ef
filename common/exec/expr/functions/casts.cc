// Casts to XSD types, by https://www.w3.org/TR/xpath-functions-31/#casting.

#include <cmath>
#include <string>

#include "common/exec/expr/functions/function.h"
#include "common/rdf/value/comparison.h"
#include "common/rdf/value/floating.h"
#include "common/rdf/vocabulary.h"

namespace atl {
namespace {

// The same value, without the spelling and the derived type that it came with.
Value Canonical(const Value& value) {
  if (value.type == ValueType::kBoolean) return Value::Boolean(value.boolean());
  return {value.type, value.content};
}

std::string WithoutExponent(const Value& number) {
  return number.type == ValueType::kFloat ? DecimalForm(static_cast<float>(number.floating()))
                                          : DecimalForm(number.floating());
}

bool ReadsBestWithoutExponent(const Value& number) {
  const double magnitude = std::abs(number.floating());
  const double smallest = Value::Floating(number.type, 1e-6).floating();
  return magnitude == 0 || (magnitude >= smallest && magnitude < 1e6);
}

Value ToString(Arguments arguments, Scratch& scratch) {
  const Value& source = arguments[0];
  if (source.type == ValueType::kBlank) return {};
  if (source.type < ValueType::kBoolean || source.is_unknown()) {
    return Value::String(source.text);
  }
  if (source.is_exact()) return Value::String(scratch.Copy(source.decimal().ToString()));
  if (source.is_number() && ReadsBestWithoutExponent(source)) {
    return Value::String(scratch.Copy(WithoutExponent(source)));
  }
  return Value::String(Spell(Canonical(source), scratch.arena()).value);
}

Value FromString(const Datatype& target, std::string_view text) {
  constexpr std::string_view kSpace = " \t\n\r";
  const size_t start = text.find_first_not_of(kSpace);
  if (start == std::string_view::npos) return {};
  text = text.substr(start, text.find_last_not_of(kSpace) + 1 - start);
  const Value value = Value::Of(TermView::Typed(text, target.iri));
  return value.type == target.type ? Canonical(value) : Value();
}

Value FromNumber(ValueType target, const Value& source, Scratch& scratch) {
  if (target == ValueType::kBoolean) return BooleanOrError(EffectiveBoolean(source));
  if (target == ValueType::kFloat || target == ValueType::kDouble) {
    return Value::Floating(target, source.Promoted(target));
  }
  if (target != ValueType::kInteger && target != ValueType::kDecimal) return {};
  if (!source.is_exact() && !std::isfinite(source.floating())) return {};
  const Decimal number =
      source.is_exact() ? source.decimal()
                        : Decimal::Parse(scratch.Copy(WithoutExponent(source))).value_or(Decimal());
  return Value::Exact(target, target == ValueType::kInteger ? number.Truncate() : number);
}

Value FromMoment(MomentKind target, Moment moment) {
  const bool allowed = moment.kind == target || moment.kind == MomentKind::kDateTime ||
                       (moment.kind == MomentKind::kDate && HasDate(target));
  if (!allowed) return {};
  CivilDate date = HasDate(target) ? moment.date() : CivilDate();
  if (!HasMonth(target)) date.month = 1;
  if (!HasDay(target)) date.day = 1;
  const Seconds time =
      HasTime(target) ? Seconds{moment.second_of_day(), moment.instant.attos} : Seconds();
  moment.instant =
      time + Seconds{DaysSinceEpoch(date) * kSecondsPerDay - int64_t{moment.zone_minutes} * 60};
  moment.kind = target;
  return Value::Of(moment);
}

Value FromDuration(DurationKind target, Duration duration) {
  if (target == DurationKind::kDayTime) duration.months = 0;
  if (target == DurationKind::kYearMonth) duration.seconds = {};
  duration.kind = target;
  return Value::Of(duration);
}

Value ToPrimitive(const Datatype& target, const Value& source, Scratch& scratch) {
  if (source.type == ValueType::kString) return FromString(target, source.text);
  if (source.is_number()) return FromNumber(target.type, source, scratch);
  if (source.type == ValueType::kBoolean) {
    return FromNumber(target.type, Value::Integer(source.boolean() ? 1 : 0), scratch);
  }
  if (source.type != target.type) return {};
  if (source.type == ValueType::kMoment) return FromMoment(target.moment_kind, source.moment());
  return FromDuration(target.duration_kind, source.duration());
}

Value Cast(const Datatype& target, const Value& source, Scratch& scratch) {
  const Value primitive = ToPrimitive(target, source, scratch);
  const bool is_derived = target.least || target.most || target.iri == xsd::kDateTimeStamp;
  if (!is_derived || primitive.is_error()) return primitive;
  const Value derived =
      Value::Of(TermView::Typed(Spell(primitive, scratch.arena()).value, target.iri));
  return derived.type == target.type ? derived : Value();
}

}  // namespace

ScalarFunction MakeCast(std::string_view datatype) {
  if (datatype == xsd::kString) return ToString;
  const Datatype* target = FindDatatype(datatype);
  if (target == nullptr) return {};
  return [target](Arguments arguments, Scratch& scratch) {
    return Cast(*target, arguments[0], scratch);
  };
}

}  // namespace atl
