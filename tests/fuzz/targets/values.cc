// The small texts inside data and queries: XSD values, regular expressions and IRIs.

#include <array>
#include <optional>
#include <string>

#include "common/base/status.h"
#include "common/exec/expr/functions/regex.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/read/iri.h"
#include "common/rdf/value/inline_id.h"
#include "common/rdf/value/sort_key.h"
#include "common/rdf/value/value.h"
#include "tests/fuzz/harness.h"

namespace atl::fuzz {
namespace {

constexpr std::array kDatatypes = {
    "boolean",    "integer",  "unsignedByte",    "long",
    "decimal",    "float",    "double",          "dateTime",
    "date",       "time",     "gYear",           "dateTimeStamp",
    "gYearMonth", "duration", "dayTimeDuration", "yearMonthDuration"};

std::string SortKeyOf(const Value& value) {
  std::string key;
  AppendSortKey(value, key);
  return key;
}

void TryLiteral(const TermView& literal) {
  TextArena arena;
  const Value value = Value::Of(literal);
  if (const std::optional<TermId> id = EncodeInline(literal)) {
    Require(DecodeInline(*id, arena) == literal, "an inline ID keeps the spelling",
            literal.datatype);
    Require(SortKeyOf(Value::OfInline(*id)) == SortKeyOf(value), "an inline ID keeps the value",
            literal.datatype);
  }
  if (value.is_unknown() || value.type == ValueType::kBoolean) return;  // It is spelled by its ID.
  const TermView canonical = Spell(Value(value.type, value.content), arena);
  Require(SortKeyOf(Value::Of(canonical)) == SortKeyOf(value),
          "the canonical spelling has the same value", ToNTriples(canonical));
}

void TryPattern(std::string_view pattern, std::string_view flags) {
  Scratch scratch;
  const auto regex = Regex::Compile(pattern, flags, Regex::Use::kLocate, scratch);
  if (regex != nullptr && regex->Find("aB é\n1", 0, scratch)) regex->Group(regex->groups());
}

}  // namespace

void Try(std::string_view input) {
  if (!IsValidUtf8(input)) return;  // The readers let no other text through.
  for (const char* name : kDatatypes) {
    TryLiteral(TermView::Typed(input, Cat("http://www.w3.org/2001/XMLSchema#", name)));
  }
  const auto [first, second] = SplitFirstLine(input);
  TryPattern(first, second);
  if (!IsAbsoluteIri(first)) return;
  const std::string resolved = ResolveIri(first, second);
  Require(IsAbsoluteIri(resolved) && IsValidUtf8(resolved), "a resolved IRI is absolute", resolved);
}

}  // namespace atl::fuzz
