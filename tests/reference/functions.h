#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "common/base/threads/cancellation.h"
#include "common/exec/expr/evaluator.h"
#include "common/exec/expression.h"
#include "tests/reference/context.h"

namespace atl::reference {

// Applies the product's scalar and aggregate functions, to one solution or one group at a time.
class Functions {
 public:
  // Says whether one of Query::exists_patterns has a match.
  using ExistsTest = std::function<bool(uint32_t pattern)>;

  explicit Functions(Context& context);

  // An expression is known by its address, so it must outlive this object. An error is kUnbound.
  TermId Value(const Expression& expression, const Solution& solution, const ExistsTest& exists);
  bool Holds(const Expression& expression, const Solution& solution, const ExistsTest& exists);

  // BNODE gives a string the same node until this is called.
  void StartSolution() { ++solution_number_; }

  // Bytes that compare as ORDER BY does. All blank nodes tie.
  std::string OrderKey(TermId value, bool descending);

  // Aggregates the values of a group, one for each of its solutions. It ignores `distinct`.
  TermId Fold(const Aggregate& aggregate, const std::vector<TermId>& values);

 private:
  // An expression whose variables, EXISTS tests and solution numbers have become the columns of a
  // batch.
  struct Prepared {
    Expression expression;
    std::vector<const Expression*> inputs;  // What each column stands for.
    std::vector<Variable> columns;
    std::unique_ptr<Evaluator> evaluator;
  };

  Prepared& Prepare(const Expression& expression);
  void Rewrite(const Expression& original, Expression& copy, Prepared& prepared);
  Batch Inputs(const Prepared& prepared, const Solution& solution, const ExistsTest& exists) const;

  Context& context_;
  Cancellation never_cancelled_;
  ExpressionContext expression_context_;
  const Expression first_variable_{.function = Function::kVariable};
  std::map<const Expression*, Prepared> prepared_;
  int64_t solution_number_ = 0;
};

}  // namespace atl::reference
