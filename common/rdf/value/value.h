#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <variant>

#include "common/base/memory/arena.h"
#include "common/rdf/term.h"
#include "common/rdf/term_id.h"
#include "common/rdf/value/decimal.h"
#include "common/rdf/value/duration.h"
#include "common/rdf/value/moment.h"

namespace atl {

enum class ValueType : uint8_t {
  kError,  // Also an unbound variable.
  kBlank,
  kIri,
  kString,
  kTagged,
  kBoolean,
  kInteger,  // And the types derived from it. Numbers are listed in their order of promotion.
  kDecimal,
  kFloat,
  kDouble,
  kMoment,
  kDuration,
  kIllTyped,  // A boolean or a number whose lexical form is not valid.
  kOpaque,    // Any other literal whose value is not known.
};

// A term and what it denotes. Its text lives elsewhere.
//
// A computed boolean, number, moment or duration has neither text nor annotation until Spell is
// asked for them.
struct Value {
  std::variant<bool, Decimal, double, Moment, Duration> content;
  std::string_view text;
  std::string_view annotation;  // The language or the datatype.
  TermId id;                    // Or kUnbound, if it is not known.
  ValueType type;
  bool omits_point = false;  // Spells a computed whole decimal "3", and not "3.0".

  // Constructors, since g++ clears an aggregate of this size with a slow string instruction.
  Value() : Value(ValueType::kError, false) {}
  template <typename Content>
  Value(ValueType type, const Content& content, TermId id = kUnbound)
      : content(content), id(id), type(type) {}

  static Value OfText(ValueType type, std::string_view text, std::string_view annotation = {}) {
    Value value(type, false);
    value.text = text;
    value.annotation = annotation;
    return value;
  }
  static Value Of(const TermView& term, TermId id = kUnbound);
  static Value OfInline(TermId id);

  static Value Blank(std::string_view label) { return OfText(ValueType::kBlank, label); }
  static Value Iri(std::string_view iri) { return OfText(ValueType::kIri, iri); }
  static Value String(std::string_view text, std::string_view language = {}) {
    return OfText(language.empty() ? ValueType::kString : ValueType::kTagged, text, language);
  }
  static Value Boolean(bool truth) { return {ValueType::kBoolean, truth, BooleanId(truth)}; }
  // `type` is kInteger or kDecimal.
  static Value Exact(ValueType type, const Decimal& number) { return {type, number}; }
  static Value Integer(Int128 number) { return Exact(ValueType::kInteger, Decimal(number)); }
  // `type` is kFloat, which rounds the number, or kDouble.
  static Value Floating(ValueType type, double number) {
    return {type, type == ValueType::kFloat ? static_cast<float>(number) : number};
  }
  static Value Of(const std::optional<Moment>& moment) {
    return moment ? Value(ValueType::kMoment, *moment) : Value();
  }
  static Value Of(const std::optional<Duration>& duration) {
    return duration ? Value(ValueType::kDuration, *duration) : Value();
  }

  bool is_error() const { return type == ValueType::kError; }
  bool is_literal() const { return type >= ValueType::kString; }
  bool is_text() const { return type == ValueType::kString || type == ValueType::kTagged; }
  bool is_number() const { return type >= ValueType::kInteger && type <= ValueType::kDouble; }
  bool is_unknown() const { return type >= ValueType::kIllTyped; }
  bool is_exact() const { return type == ValueType::kInteger || type == ValueType::kDecimal; }

  bool boolean() const { return std::get<bool>(content); }
  const Decimal& decimal() const { return std::get<Decimal>(content); }
  double floating() const { return std::get<double>(content); }
  const Moment& moment() const { return std::get<Moment>(content); }
  const Duration& duration() const { return std::get<Duration>(content); }

  // A number, promoted to `target`, which is kFloat or kDouble.
  double Promoted(ValueType target) const {
    if (!is_exact()) return floating();
    return target == ValueType::kFloat ? decimal().ToFloat() : decimal().ToDouble();
  }
};

// What the literals of an XSD datatype denote.
struct Datatype {
  std::string_view iri;
  ValueType type;
  MomentKind moment_kind{};
  DurationKind duration_kind{};
  std::optional<Int128> least;  // The bounds of a type derived from xsd:integer.
  std::optional<Int128> most;
};

// Null for xsd:string, and for a datatype whose values are not known.
const Datatype* FindDatatype(std::string_view iri);

// What DATATYPE gives. Requires a literal.
std::string_view DatatypeOf(const Value& value);

// The term, unbound for an error. Any new text goes to `arena`.
TermView Spell(const Value& value, TextArena& arena);

// The value's ID if that is known or inline, else kUnbound.
TermId KnownId(const Value& value);

}  // namespace atl
