#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "master/sparql/grammar/aggregates.h"
#include "master/sparql/grammar/context.h"
#include "master/sparql/grammar/operators.h"

namespace atl::sparql {

// The clauses around the pattern of one query or subquery, and their translation:
// https://www.w3.org/TR/sparql11-query/#convertGroupAggSelectExpressions
class QueryLevel {
 public:
  // Must be made before the pattern is parsed.
  explicit QueryLevel(Context& context);

  // Without this, nothing is projected, as in ASK, CONSTRUCT and DESCRIBE.
  void ParseSelectClause();

  // Parses from GROUP BY to the trailing VALUES, and puts all of the clauses on top of `pattern`.
  ParsedPattern ParseModifiers(ParsedPattern&& pattern);

  // Known after ParseModifiers.
  const std::vector<Variable>& selected() const { return selected_; }

 private:
  struct SelectItem {
    Variable variable;
    size_t variable_offset;
    std::optional<ParsedExpression> expression;
    size_t expression_offset;
  };

  struct OrderCondition {
    ParsedExpression expression;
    bool descending;
  };

  void ParseSelectItem();
  void ParseGroupCondition(ParsedPattern& pattern);
  void ParseOrderCondition();
  void ParseSlice();

  void ApplyGroup(ParsedPattern& pattern, const std::vector<Variable>& values_variables);
  void ApplySelectItems(ParsedPattern& pattern);
  void CheckGrouped(Variable variable, size_t offset);
  void ApplySolutionModifiers(ParsedPattern& pattern);

  Context& context_;
  TokenStream& tokens_;
  const Scope::Mark start_;

  bool projects_ = false;
  std::optional<Pattern::Kind> deduplication_;  // kDistinct or kReduced.
  std::optional<size_t> star_offset_;
  std::vector<SelectItem> items_;
  std::vector<Variable> keys_;
  Aggregates aggregates_;
  bool grouped_ = false;
  Conditions having_;
  std::vector<OrderCondition> order_;
  std::optional<uint64_t> offset_;
  std::optional<uint64_t> limit_;
  std::vector<Variable> selected_;
};

// A SELECT inside a group, without the braces.
void ParseSubquery(Context& context, ParsedPattern& pattern);

}  // namespace atl::sparql
