#include "master/sparql/grammar/functions.h"

#include <array>

namespace atl::sparql {
namespace {

constexpr auto kBuiltIns = std::to_array<BuiltIn>({
    {"BOUND", Function::kBound, 1, 1},
    {"IF", Function::kIf, 3, 3},
    {"COALESCE", Function::kCoalesce, 0, BuiltIn::kAny},
    {"SAMETERM", Function::kSameTerm, 2, 2},
    {"ISIRI", Function::kIsIri, 1, 1},
    {"ISURI", Function::kIsIri, 1, 1},
    {"ISBLANK", Function::kIsBlank, 1, 1},
    {"ISLITERAL", Function::kIsLiteral, 1, 1},
    {"ISNUMERIC", Function::kIsNumeric, 1, 1},
    {"STR", Function::kStr, 1, 1},
    {"LANG", Function::kLang, 1, 1},
    {"DATATYPE", Function::kDatatype, 1, 1},
    {"IRI", Function::kIri, 1, 1},
    {"URI", Function::kIri, 1, 1},
    {"BNODE", Function::kBnode, 0, 1},
    {"STRDT", Function::kStrDt, 2, 2},
    {"STRLANG", Function::kStrLang, 2, 2},
    {"UUID", Function::kUuid, 0, 0},
    {"STRUUID", Function::kStrUuid, 0, 0},
    {"STRLEN", Function::kStrLen, 1, 1},
    {"SUBSTR", Function::kSubstr, 2, 3},
    {"UCASE", Function::kUcase, 1, 1},
    {"LCASE", Function::kLcase, 1, 1},
    {"STRSTARTS", Function::kStrStarts, 2, 2},
    {"STRENDS", Function::kStrEnds, 2, 2},
    {"CONTAINS", Function::kContains, 2, 2},
    {"STRBEFORE", Function::kStrBefore, 2, 2},
    {"STRAFTER", Function::kStrAfter, 2, 2},
    {"ENCODE_FOR_URI", Function::kEncodeForUri, 1, 1},
    {"CONCAT", Function::kConcat, 0, BuiltIn::kAny},
    {"LANGMATCHES", Function::kLangMatches, 2, 2},
    {"REGEX", Function::kRegex, 2, 3},
    {"REPLACE", Function::kReplace, 3, 4},
    {"ABS", Function::kAbs, 1, 1},
    {"ROUND", Function::kRound, 1, 1},
    {"CEIL", Function::kCeil, 1, 1},
    {"FLOOR", Function::kFloor, 1, 1},
    {"RAND", Function::kRand, 0, 0},
    {"NOW", Function::kNow, 0, 0},
    {"YEAR", Function::kYear, 1, 1},
    {"MONTH", Function::kMonth, 1, 1},
    {"DAY", Function::kDay, 1, 1},
    {"HOURS", Function::kHours, 1, 1},
    {"MINUTES", Function::kMinutes, 1, 1},
    {"SECONDS", Function::kSeconds, 1, 1},
    {"TIMEZONE", Function::kTimezone, 1, 1},
    {"TZ", Function::kTz, 1, 1},
    {"MD5", Function::kMd5, 1, 1},
    {"SHA1", Function::kSha1, 1, 1},
    {"SHA256", Function::kSha256, 1, 1},
    {"SHA384", Function::kSha384, 1, 1},
    {"SHA512", Function::kSha512, 1, 1},
});

}  // namespace

const BuiltIn* FindBuiltIn(const Token& token) {
  if (token.kind != TokenKind::kWord) return nullptr;
  for (const BuiltIn& built_in : kBuiltIns) {
    if (token.Is(built_in.name)) return &built_in;
  }
  return nullptr;
}

std::string_view NameOf(Function function) {
  for (const BuiltIn& built_in : kBuiltIns) {
    if (built_in.function == function) return built_in.name;
  }
  return {};
}

std::optional<AggregateFunction> FindAggregate(const Token& token) {
  if (token.Is("COUNT")) return AggregateFunction::kCount;
  if (token.Is("SUM")) return AggregateFunction::kSum;
  if (token.Is("AVG")) return AggregateFunction::kAvg;
  if (token.Is("MIN")) return AggregateFunction::kMin;
  if (token.Is("MAX")) return AggregateFunction::kMax;
  if (token.Is("SAMPLE")) return AggregateFunction::kSample;
  if (token.Is("GROUP_CONCAT")) return AggregateFunction::kGroupConcat;
  return std::nullopt;
}

}  // namespace atl::sparql
