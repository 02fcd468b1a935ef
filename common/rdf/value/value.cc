#include "common/rdf/value/value.h"

#include <algorithm>
#include <array>
#include <limits>
#include <string>

#include "common/rdf/value/floating.h"
#include "common/rdf/value/inline_id.h"
#include "common/rdf/vocabulary.h"

namespace atl {
namespace {

template <typename Integer>
constexpr Datatype BoundedLike(std::string_view iri) {
  return {.iri = iri,
          .type = ValueType::kInteger,
          .least = std::numeric_limits<Integer>::min(),
          .most = std::numeric_limits<Integer>::max()};
}

constexpr auto kDatatypes = std::to_array<Datatype>({
    {xsd::kDouble, ValueType::kDouble},
    {xsd::kFloat, ValueType::kFloat},
    {xsd::kInteger, ValueType::kInteger},
    {xsd::kDecimal, ValueType::kDecimal},
    {xsd::kBoolean, ValueType::kBoolean},
    {xsd::kDateTime, ValueType::kMoment, MomentKind::kDateTime},
    {xsd::kDate, ValueType::kMoment, MomentKind::kDate},
    {xsd::kTime, ValueType::kMoment, MomentKind::kTime},
    {xsd::kGYearMonth, ValueType::kMoment, MomentKind::kYearMonth},
    {xsd::kGYear, ValueType::kMoment, MomentKind::kYear},
    {xsd::kDateTimeStamp, ValueType::kMoment, MomentKind::kDateTime},
    BoundedLike<int64_t>(xsd::kLong),
    BoundedLike<int32_t>(xsd::kInt),
    BoundedLike<int16_t>(xsd::kShort),
    BoundedLike<int8_t>(xsd::kByte),
    BoundedLike<uint64_t>(xsd::kUnsignedLong),
    BoundedLike<uint32_t>(xsd::kUnsignedInt),
    BoundedLike<uint16_t>(xsd::kUnsignedShort),
    BoundedLike<uint8_t>(xsd::kUnsignedByte),
    {.iri = xsd::kNonNegativeInteger, .type = ValueType::kInteger, .least = 0},
    {.iri = xsd::kPositiveInteger, .type = ValueType::kInteger, .least = 1},
    {.iri = xsd::kNonPositiveInteger, .type = ValueType::kInteger, .most = 0},
    {.iri = xsd::kNegativeInteger, .type = ValueType::kInteger, .most = -1},
    {xsd::kDuration, ValueType::kDuration, {}, DurationKind::kGeneral},
    {xsd::kDayTimeDuration, ValueType::kDuration, {}, DurationKind::kDayTime},
    {xsd::kYearMonthDuration, ValueType::kDuration, {}, DurationKind::kYearMonth},
});

Value ParseExact(const Datatype& datatype, std::string_view text) {
  const std::optional<Decimal> number = Decimal::Parse(text);
  if (!number) return {};
  if (datatype.type == ValueType::kInteger && text.find('.') != std::string_view::npos) return {};
  if (datatype.least && *number < Decimal(*datatype.least)) return {};
  if (datatype.most && *number > Decimal(*datatype.most)) return {};
  return Value::Exact(datatype.type, *number);
}

Value ParseContent(const Datatype& datatype, std::string_view text) {
  switch (datatype.type) {
    case ValueType::kBoolean:
      if (text == "true" || text == "1") return Value::Boolean(true);
      return text == "false" || text == "0" ? Value::Boolean(false) : Value();
    case ValueType::kFloat: {
      const std::optional<float> number = ParseFloat(text);
      return number ? Value::Floating(datatype.type, *number) : Value();
    }
    case ValueType::kDouble: {
      const std::optional<double> number = ParseDouble(text);
      return number ? Value::Floating(datatype.type, *number) : Value();
    }
    case ValueType::kMoment: {
      const std::optional<Moment> moment = ParseMoment(datatype.moment_kind, text);
      if (moment && !moment->has_zone && datatype.iri == xsd::kDateTimeStamp) return {};
      return Value::Of(moment);
    }
    case ValueType::kDuration:
      return Value::Of(ParseDuration(datatype.duration_kind, text));
    default:
      return ParseExact(datatype, text);
  }
}

Value ParseTyped(const TermView& term) {
  const Datatype* datatype = FindDatatype(term.datatype);
  Value value = datatype != nullptr ? ParseContent(*datatype, term.value) : Value();
  if (value.is_error()) {
    const bool has_truth = datatype != nullptr && datatype->type <= ValueType::kDouble;
    value.type = has_truth ? ValueType::kIllTyped : ValueType::kOpaque;
  }
  value.text = term.value;
  value.annotation = term.datatype;
  return value;
}

Value Interpret(const TermView& term) {
  if (term.kind == TermKind::kIri) return Value::Iri(term.value);
  if (term.kind == TermKind::kBlank) return Value::Blank(term.value);
  if (!term.bound()) return {};
  return term.datatype.empty() ? Value::String(term.value, term.language) : ParseTyped(term);
}

bool IsUnspelled(const Value& value) {
  return value.type >= ValueType::kBoolean && value.annotation.empty();
}

std::string ComputedForm(const Value& value) {
  switch (value.type) {
    case ValueType::kFloat:
      return CanonicalForm(static_cast<float>(value.floating()));
    case ValueType::kDouble:
      return CanonicalForm(value.floating());
    case ValueType::kDuration:
      return CanonicalForm(value.duration());
    case ValueType::kMoment: {
      std::array<char, kLongestMoment> buffer;
      return {buffer.data(), WriteMoment(value.moment(), buffer.data())};
    }
    default: {
      std::string text = value.decimal().ToString();
      const bool wants_point = value.type == ValueType::kDecimal && !value.omits_point;
      if (wants_point && text.find('.') == std::string::npos) text.append(".0");
      return text;
    }
  }
}

}  // namespace

Value Value::Of(const TermView& term, TermId id) {
  Value value = Interpret(term);
  value.id = id;
  return value;
}

Value Value::OfInline(TermId id) {
  switch (TagOf(id)) {
    case Tag::kBoolean:
      return Boolean(id == BooleanId(true));
    case Tag::kInteger:
      return {ValueType::kInteger, Decimal(IntegerOf(id)), id};
    case Tag::kDecimal:
      return {ValueType::kDecimal, Decimal(MillionthsOf(id), kInlineScale), id};
    default:
      return {ValueType::kMoment, MomentOf(id), id};
  }
}

const Datatype* FindDatatype(std::string_view iri) {
  if (!iri.starts_with(xsd::kNamespace)) return nullptr;
  const auto* found = std::ranges::find(kDatatypes, iri, &Datatype::iri);
  return found != kDatatypes.end() ? found : nullptr;
}

std::string_view DatatypeOf(const Value& value) {
  if (value.type == ValueType::kString) return xsd::kString;
  if (value.type == ValueType::kTagged) return rdf::kLangString;
  if (!value.annotation.empty()) return value.annotation;
  // A primitive type comes before those derived from it.
  const auto is_own = [&value](const Datatype& datatype) {
    if (datatype.type != value.type) return false;
    if (value.type == ValueType::kMoment) return datatype.moment_kind == value.moment().kind;
    return value.type != ValueType::kDuration || datatype.duration_kind == value.duration().kind;
  };
  return std::ranges::find_if(kDatatypes, is_own)->iri;
}

TermView Spell(const Value& value, TextArena& arena) {
  if (IsUnspelled(value)) {
    if (IsInline(value.id)) return DecodeInline(value.id, arena);
    return {TermKind::kLiteral, arena.Copy(ComputedForm(value)), DatatypeOf(value)};
  }
  switch (value.type) {
    case ValueType::kError:
      return {};
    case ValueType::kBlank:
      return TermView::Blank(value.text);
    case ValueType::kIri:
      return TermView::Iri(value.text);
    case ValueType::kTagged:
      return TermView::Tagged(value.text, value.annotation);
    default:
      return {TermKind::kLiteral, value.text, value.annotation};
  }
}

TermId KnownId(const Value& value) {
  if (value.id != kUnbound || value.type < ValueType::kBoolean) return value.id;
  if (!IsUnspelled(value)) {
    return EncodeInline(TermView::Typed(value.text, value.annotation)).value_or(kUnbound);
  }
  if (value.type == ValueType::kMoment) return MomentId(value.moment()).value_or(kUnbound);
  if (value.type == ValueType::kInteger) {
    const std::optional<int64_t> number = value.decimal().ToScaled(0);
    if (number && FitsInlineInteger(*number)) return IntegerId(*number);
  } else if (value.type == ValueType::kDecimal) {
    const std::optional<int64_t> millionths = value.decimal().ToScaled(kInlineScale);
    if (millionths && FitsInlineDecimal(*millionths)) {
      return DecimalId(*millionths, ShortestScale(*millionths, value.omits_point ? 0 : 1));
    }
  }
  return kUnbound;
}

}  // namespace atl
