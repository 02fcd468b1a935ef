#include "tests/reference/functions.h"

#include <algorithm>
#include <array>

#include "absl/time/clock.h"
#include "common/exec/expr/accumulator.h"

namespace atl::reference {
namespace {

// An evaluation costs about as much as this many turns of a join's inner loop.
constexpr size_t kStepsPerCall = 20;

Batch OneColumn(const std::vector<TermId>& values) {
  Batch batch(1);
  batch.rows = values.size();
  batch.columns[0].assign(values.begin(), values.end());
  return batch;
}

}  // namespace

Functions::Functions(Context& context)
    : context_(context),
      expression_context_{.terms = &context.terms(),
                          .cancellation = &never_cancelled_,
                          .now_micros = absl::ToUnixMicros(absl::Now())} {}

TermId Functions::Value(const Expression& expression, const Solution& solution,
                        const ExistsTest& exists) {
  if (!context_.Spend(kStepsPerCall, 0)) return kUnbound;
  Prepared& prepared = Prepare(expression);
  Column values;
  context_.Note(prepared.evaluator->Evaluate(Inputs(prepared, solution, exists), values));
  return context_.status().ok() ? values[0] : kUnbound;
}

bool Functions::Holds(const Expression& expression, const Solution& solution,
                      const ExistsTest& exists) {
  if (!context_.Spend(kStepsPerCall, 0)) return false;
  Prepared& prepared = Prepare(expression);
  Selection selection;
  context_.Note(prepared.evaluator->Select(Inputs(prepared, solution, exists), selection));
  return !selection.empty();
}

std::string Functions::OrderKey(TermId value, bool descending) {
  if (KindOf(value) == TermKind::kBlank) value = context_.Intern(TermView::Blank("any"));
  std::string key;
  Evaluator& evaluator = *Prepare(first_variable_).evaluator;
  context_.Note(evaluator.AppendSortKeys(OneColumn({value}), descending, {&key, 1}));
  return key;
}

TermId Functions::Fold(const Aggregate& aggregate, const std::vector<TermId>& values) {
  const Aggregate of_column{.function = aggregate.function,
                            .argument = first_variable_,
                            .separator = aggregate.separator};
  const std::array columns = {first_variable_.variable};
  const auto accumulator = Accumulator::Create(of_column, columns, expression_context_);
  accumulator->Resize(1);
  context_.Note(accumulator->Add(OneColumn(values), std::vector<uint32_t>(values.size(), 0)));
  Column results;
  context_.Note(accumulator->Finish(0, 1, results));
  if (!context_.status().ok() || results[0] == kUnbound) return kUnbound;

  // Where several values would do, the order of `values` decides, and not the accumulator.
  const auto would_do = [&](TermId value) {
    switch (aggregate.function) {
      case AggregateFunction::kSample:
        return value != kUnbound;
      case AggregateFunction::kMin:
      case AggregateFunction::kMax:
        return OrderKey(value, false) == OrderKey(results[0], false);
      default:
        return false;
    }
  };
  std::vector<TermId> choices;
  std::ranges::copy_if(values, std::back_inserter(choices), would_do);
  if (choices.empty()) return results[0];
  return std::ranges::min(choices, {}, [this](TermId value) { return context_.Rank(value); });
}

Functions::Prepared& Functions::Prepare(const Expression& expression) {
  Prepared& prepared = prepared_[&expression];
  if (prepared.evaluator == nullptr) {
    prepared.expression = expression;
    Rewrite(expression, prepared.expression, prepared);
    prepared.evaluator =
        Evaluator::Create(prepared.expression, prepared.columns, expression_context_);
  }
  return prepared;
}

void Functions::Rewrite(const Expression& original, Expression& copy, Prepared& prepared) {
  for (size_t i = 0; i < copy.arguments.size(); ++i) {
    Rewrite(original.arguments[i], copy.arguments[i], prepared);
  }
  const auto new_column = [&]() -> Expression {
    prepared.inputs.push_back(&original);
    prepared.columns.push_back(static_cast<Variable>(prepared.columns.size()));
    return {.function = Function::kVariable, .variable = prepared.columns.back()};
  };
  if (original.function == Function::kConstant) {
    copy.constant_id = context_.Intern(original.constant.view());
  } else if (original.function == Function::kVariable || original.function == Function::kExists) {
    copy = new_column();
  } else if (original.function == Function::kBnode && !original.arguments.empty()) {
    copy.arguments.push_back(new_column());
  }
}

Batch Functions::Inputs(const Prepared& prepared, const Solution& solution,
                        const ExistsTest& exists) const {
  Batch batch;
  batch.rows = 1;
  for (const Expression* input : prepared.inputs) {
    Column& column = batch.columns.emplace_back();
    if (input->function == Function::kVariable) {
      column.push_back(solution[static_cast<size_t>(input->variable)]);
    } else if (input->function == Function::kExists) {
      column.push_back(BooleanId(exists(input->pattern)));
    } else {
      column.push_back(IntegerId(solution_number_));
    }
  }
  return batch;
}

}  // namespace atl::reference
