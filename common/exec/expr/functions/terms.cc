// The functions that test terms, take them apart and build them.

#include <algorithm>
#include <string>

#include "common/exec/expr/functions/function.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/read/iri.h"
#include "common/rdf/value/comparison.h"
#include "common/rdf/vocabulary.h"

namespace atl {
namespace {

template <ValueType kFirst, ValueType kLast = kFirst>
Value HasType(Arguments arguments, Scratch&) {
  return Value::Boolean(arguments[0].type >= kFirst && arguments[0].type <= kLast);
}

Value IsSameTerm(Arguments arguments, Scratch&) {
  return BooleanOrError(SameTerm(arguments[0], arguments[1]));
}

Value Str(Arguments arguments, Scratch& scratch) {
  const Value& term = arguments[0];
  if (term.type == ValueType::kBlank) return {};
  return term.type == ValueType::kString ? term : Value::String(Spell(term, scratch.arena()).value);
}

Value Lang(Arguments arguments, Scratch&) {
  const Value& term = arguments[0];
  if (!term.is_literal()) return {};
  return Value::String(term.type == ValueType::kTagged ? term.annotation : std::string_view());
}

Value DatatypeIri(Arguments arguments, Scratch&) {
  return arguments[0].is_literal() ? Value::Iri(DatatypeOf(arguments[0])) : Value();
}

Value Iri(std::string_view base, const Value& term, Scratch& scratch) {
  if (term.type == ValueType::kIri) return term;
  const auto is_forbidden = [](unsigned char byte) { return IsForbiddenInIri(byte); };
  if (term.type != ValueType::kString || std::ranges::any_of(term.text, is_forbidden)) return {};
  if (IsAbsoluteIri(term.text)) return Value::Iri(term.text);
  if (!IsAbsoluteIri(base)) return {};
  return Value::Iri(scratch.Copy(ResolveIri(base, term.text)));
}

Value StrDt(Arguments arguments, Scratch&) {
  const Value& text = arguments[0];
  const Value& datatype = arguments[1];
  if (text.type != ValueType::kString || datatype.type != ValueType::kIri) return {};
  if (datatype.text == rdf::kLangString) return {};
  return Value::Of(TermView::Typed(text.text, datatype.text));
}

Value StrLang(Arguments arguments, Scratch&) {
  const Value& text = arguments[0];
  const Value& language = arguments[1];
  if (text.type != ValueType::kString || language.type != ValueType::kString) return {};
  if (language.text.empty() || LanguageTagLength(language.text) != language.text.size()) return {};
  return Value::String(text.text, language.text);
}

}  // namespace

ScalarFunction MakeTermFunction(const Expression& call) {
  switch (call.function) {
    case Function::kBound:
      return HasType<ValueType::kBlank, ValueType::kOpaque>;
    case Function::kSameTerm:
      return IsSameTerm;
    case Function::kIsIri:
      return HasType<ValueType::kIri>;
    case Function::kIsBlank:
      return HasType<ValueType::kBlank>;
    case Function::kIsLiteral:
      return HasType<ValueType::kString, ValueType::kOpaque>;
    case Function::kIsNumeric:
      return HasType<ValueType::kInteger, ValueType::kDouble>;
    case Function::kStr:
      return Str;
    case Function::kLang:
      return Lang;
    case Function::kDatatype:
      return DatatypeIri;
    case Function::kStrDt:
      return StrDt;
    case Function::kStrLang:
      return StrLang;
    case Function::kIri:
      return [base = call.constant.value](Arguments arguments, Scratch& scratch) {
        return Iri(base, arguments[0], scratch);
      };
    default:
      return {};
  }
}

}  // namespace atl
