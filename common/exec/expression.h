#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "common/rdf/term.h"
#include "common/rdf/term_id.h"

namespace atl {

// A variable's number within its query.
enum class Variable : uint32_t {};

// The operators and functions of https://www.w3.org/TR/sparql11-query/#expressions. The numbers
// cross the wire, so add at the end.
enum class Function : uint8_t {
  kConstant,
  kVariable,
  kExists,  // Only in the algebra: the planner turns it into a join that binds a boolean.
  kCall,    // A cast or an extension function, named by `constant`.
  kOr,      // Two or more arguments.
  kAnd,     // Two or more arguments.
  kNot,
  kEqual,
  kNotEqual,
  kLess,
  kLessOrEqual,
  kGreater,
  kGreaterOrEqual,
  kIn,  // The value, then the list. NOT IN is kNot of this.
  kAdd,
  kSubtract,
  kMultiply,
  kDivide,
  kUnaryPlus,
  kUnaryMinus,
  kBound,
  kIf,
  kCoalesce,
  kSameTerm,
  kIsIri,
  kIsBlank,
  kIsLiteral,
  kIsNumeric,
  kStr,
  kLang,
  kDatatype,
  kIri,  // `constant` is the base IRI, or unbound.
  kBnode,
  kStrDt,
  kStrLang,
  kUuid,
  kStrUuid,
  kStrLen,
  kSubstr,
  kUcase,
  kLcase,
  kStrStarts,
  kStrEnds,
  kContains,
  kStrBefore,
  kStrAfter,
  kEncodeForUri,
  kConcat,
  kLangMatches,
  kRegex,
  kReplace,
  kAbs,
  kRound,
  kCeil,
  kFloor,
  kRand,
  kNow,
  kYear,
  kMonth,
  kDay,
  kHours,
  kMinutes,
  kSeconds,
  kTimezone,
  kTz,
  kMd5,
  kSha1,
  kSha256,
  kSha384,
  kSha512,
};

struct Expression {
  Function function = Function::kConstant;
  std::vector<Expression> arguments;
  Variable variable{};            // For kVariable.
  Term constant;                  // For kConstant, where unbound is an error value.
  TermId constant_id = kUnbound;  // For kConstant: the planner sets it to the constant's ID.
  uint32_t pattern = 0;           // For kExists: an index into Query::exists_patterns.

  bool operator==(const Expression&) const = default;
};

enum class AggregateFunction : uint8_t {
  kCountRows,
  kCount,
  kSum,
  kAvg,
  kMin,
  kMax,
  kSample,
  kGroupConcat
};

struct Aggregate {
  AggregateFunction function = AggregateFunction::kCountRows;
  bool distinct = false;
  Expression argument;  // Unused by kCountRows, which is COUNT(*).
  std::string separator = " ";
  Variable result{};
};

struct SortKey {
  Expression expression;
  bool descending = false;
};

}  // namespace atl
