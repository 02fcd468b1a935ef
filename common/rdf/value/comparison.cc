#include "common/rdf/value/comparison.h"

#include <algorithm>
#include <cmath>

namespace atl {
namespace {

std::partial_ordering CompareNumbers(const Value& left, const Value& right) {
  const ValueType type = std::max(left.type, right.type);
  if (type <= ValueType::kDecimal) return left.decimal() <=> right.decimal();
  return left.Promoted(type) <=> right.Promoted(type);
}

// A month has no fixed length, so months are never weighed against seconds.
std::optional<std::partial_ordering> CompareDurations(const Duration& left, const Duration& right) {
  if (left.months == right.months) return left.seconds <=> right.seconds;
  if (left.seconds == right.seconds) return left.months <=> right.months;
  return std::nullopt;
}

// The W3C's tests leave it open whether a date with no zone is the same day as one in UTC.
bool IsUndecided(const Moment& left, const Moment& right) {
  return left.kind == MomentKind::kDate && left.has_zone != right.has_zone;
}

}  // namespace

std::optional<std::partial_ordering> Compare(const Value& left, const Value& right) {
  if (left.is_number() && right.is_number()) return CompareNumbers(left, right);
  if (left.type != right.type) return std::nullopt;
  switch (left.type) {
    case ValueType::kString:
      return left.text <=> right.text;  // UTF-8 sorts by code point.
    case ValueType::kBoolean:
      return left.boolean() <=> right.boolean();
    case ValueType::kMoment:
      if (left.moment().kind != right.moment().kind) return std::nullopt;
      return left.moment().instant <=> right.moment().instant;
    case ValueType::kDuration:
      return CompareDurations(left.duration(), right.duration());
    default:
      return std::nullopt;
  }
}

std::optional<bool> Equal(const Value& left, const Value& right) {
  if (const std::optional<std::partial_ordering> order = Compare(left, right)) {
    if (*order != 0) return false;
    if (left.type == ValueType::kMoment && IsUndecided(left.moment(), right.moment())) {
      return std::nullopt;
    }
    return true;
  }
  const std::optional<bool> same = SameTerm(left, right);
  if (same.value_or(true) || !left.is_literal() || !right.is_literal()) return same;
  if (left.type == ValueType::kTagged || right.type == ValueType::kTagged) return false;
  if (left.is_unknown() || right.is_unknown()) return std::nullopt;
  return false;
}

std::optional<bool> SameTerm(const Value& left, const Value& right) {
  if (left.is_error() || right.is_error()) return std::nullopt;
  if (left.type != right.type) return false;
  if (left.id != kUnbound && right.id != kUnbound) return left.id == right.id;
  TextArena arena;
  return Spell(left, arena) == Spell(right, arena);
}

std::optional<bool> EffectiveBoolean(const Value& value) {
  switch (value.type) {
    case ValueType::kString:
    case ValueType::kTagged:
      return !value.text.empty();
    case ValueType::kBoolean:
      return value.boolean();
    case ValueType::kInteger:
    case ValueType::kDecimal:
      return value.decimal().sign() != 0;
    case ValueType::kFloat:
    case ValueType::kDouble:
      return value.floating() != 0 && !std::isnan(value.floating());
    case ValueType::kIllTyped:
      return false;
    default:
      return std::nullopt;
  }
}

}  // namespace atl
