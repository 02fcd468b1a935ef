// Comparisons, arithmetic and the functions on numbers.

#include <algorithm>
#include <cmath>
#include <compare>

#include "common/exec/expr/functions/function.h"
#include "common/rdf/value/comparison.h"

namespace atl {
namespace {

template <bool (*kHolds)(std::partial_ordering)>
Value Comparison(Arguments arguments, Scratch&) {
  const std::optional<std::partial_ordering> order = Compare(arguments[0], arguments[1]);
  return order ? Value::Boolean(kHolds(*order)) : Value();
}

template <bool kWanted>
Value Equality(Arguments arguments, Scratch&) {
  const std::optional<bool> equal = Equal(arguments[0], arguments[1]);
  return equal ? Value::Boolean(*equal == kWanted) : Value();
}

Value Not(Arguments arguments, Scratch&) {
  const std::optional<bool> truth = EffectiveBoolean(arguments[0]);
  return truth ? Value::Boolean(!*truth) : Value();
}

// Rounding a double's result to a float gives what arithmetic in floats would.
double CalculateFloating(Arithmetic operation, double left, double right) {
  if (operation == Arithmetic::kAdd) return left + right;
  if (operation == Arithmetic::kSubtract) return left - right;
  return operation == Arithmetic::kMultiply ? left * right : left / right;
}

bool CanShift(MomentKind moment, DurationKind duration) {
  if (moment == MomentKind::kTime) return duration == DurationKind::kDayTime;
  return moment == MomentKind::kDateTime || moment == MomentKind::kDate;
}

// XPath's sums and differences of moments and durations, which SPARQL allows as an extension.
Value CalculateTemporal(bool subtract, const Value& left, const Value& right) {
  if (left.type == ValueType::kMoment && right.type == ValueType::kMoment) {
    const MomentKind kind = left.moment().kind;
    if (!subtract || kind != right.moment().kind || kind > MomentKind::kTime) return {};
    return Value::Of(Difference(left.moment(), right.moment()));
  }
  if (left.type == ValueType::kDuration && right.type == ValueType::kMoment && !subtract) {
    return CalculateTemporal(subtract, right, left);
  }
  if (right.type != ValueType::kDuration) return {};
  const Duration step = subtract ? -right.duration() : right.duration();
  if (left.type == ValueType::kMoment && CanShift(left.moment().kind, step.kind)) {
    return Value::Of(Shift(left.moment(), step));
  }
  if (left.type == ValueType::kDuration && left.duration().kind == step.kind &&
      step.kind != DurationKind::kGeneral) {
    return Value::Of(Sum(left.duration(), step));
  }
  return {};
}

template <Arithmetic kOperation>
Value Calculation(Arguments arguments, Scratch& scratch) {
  return Calculate(kOperation, arguments[0], arguments[1], scratch);
}

Value WithSign(const Value& number, bool negate) {
  if (!number.is_number()) return {};
  if (number.is_exact()) {
    return Value::Exact(number.type, negate ? -number.decimal() : number.decimal());
  }
  return Value::Floating(number.type, negate ? -number.floating() : number.floating());
}

Value Abs(Arguments arguments, Scratch&) {
  const Value& number = arguments[0];
  if (!number.is_number()) return {};
  return WithSign(
      number, number.is_exact() ? number.decimal().sign() < 0 : std::signbit(number.floating()));
}

Value Rounded(Function function, const Value& number, Scratch& scratch) {
  if (!number.is_number()) return {};
  if (!number.is_exact()) {
    const double value = number.floating();
    if (function == Function::kRound) return Value::Floating(number.type, RoundHalfUp(value));
    return Value::Floating(number.type,
                           function == Function::kCeil ? std::ceil(value) : std::floor(value));
  }
  Decimal value = number.decimal();
  if (function == Function::kRound) {
    value = Decimal::Apply(Arithmetic::kAdd, value, Decimal(5, 1), scratch);
  }
  Value result = Value::Exact(
      number.type, function == Function::kCeil ? -(-value).Floor(scratch) : value.Floor(scratch));
  result.omits_point = true;
  return result;
}

}  // namespace

Value Calculate(Arithmetic operation, const Value& left, const Value& right, Scratch& scratch) {
  if (!left.is_number() || !right.is_number()) {
    if (operation != Arithmetic::kAdd && operation != Arithmetic::kSubtract) return {};
    return CalculateTemporal(operation == Arithmetic::kSubtract, left, right);
  }
  ValueType type = std::max(left.type, right.type);
  if (type >= ValueType::kFloat) {
    return Value::Floating(type,
                           CalculateFloating(operation, left.Promoted(type), right.Promoted(type)));
  }
  if (operation == Arithmetic::kDivide) {
    if (right.decimal().sign() == 0) return {};
    type = ValueType::kDecimal;
  }
  return Value::Exact(type, Decimal::Apply(operation, left.decimal(), right.decimal(), scratch));
}

double RoundHalfUp(double number) {
  // Adding a half first would round numbers just below one half, and large odd ones, upward.
  const double below = std::floor(number);
  return std::copysign(number - below >= 0.5 ? below + 1 : below, number);
}

ScalarFunction MakeOperator(Function function) {
  switch (function) {
    case Function::kNot:
      return Not;
    case Function::kEqual:
      return Equality<true>;
    case Function::kNotEqual:
      return Equality<false>;
    case Function::kLess:
      return Comparison<std::is_lt>;
    case Function::kLessOrEqual:
      return Comparison<std::is_lteq>;
    case Function::kGreater:
      return Comparison<std::is_gt>;
    case Function::kGreaterOrEqual:
      return Comparison<std::is_gteq>;
    case Function::kAdd:
      return Calculation<Arithmetic::kAdd>;
    case Function::kSubtract:
      return Calculation<Arithmetic::kSubtract>;
    case Function::kMultiply:
      return Calculation<Arithmetic::kMultiply>;
    case Function::kDivide:
      return Calculation<Arithmetic::kDivide>;
    case Function::kAbs:
      return Abs;
    case Function::kUnaryPlus:
    case Function::kUnaryMinus:
      return [function](Arguments arguments, Scratch&) {
        return WithSign(arguments[0], function == Function::kUnaryMinus);
      };
    case Function::kRound:
    case Function::kCeil:
    case Function::kFloor:
      return [function](Arguments arguments, Scratch& scratch) {
        return Rounded(function, arguments[0], scratch);
      };
    default:
      return {};
  }
}

}  // namespace atl
