// FILTER and BIND, and the readying of expressions for the evaluator.

#include "common/base/status.h"
#include "common/exec/expr/evaluator.h"
#include "master/planner/translator.h"

namespace atl {

Relation Translator::JoinFilter(Input input, const Pattern& filter, const Scope& scope,
                                PendingFilters& pending) {
  const size_t outer = pending.size();
  std::ranges::move(Postpone(filter.conditions), std::back_inserter(pending));
  Relation result = Join(std::move(input), filter.children[0], scope, pending);
  absl::flat_hash_set<const Expression*> applied;
  for (; pending.size() > outer; pending.pop_back()) {
    if (pending.back().applied) applied.insert(pending.back().condition);
  }
  // The cheap conditions go first, in one operator.
  std::vector<Expression> plain;
  std::vector<const Expression*> joined;
  for (const Expression& condition : filter.conditions) {
    if (applied.contains(&condition)) continue;
    if (analysis_.Of(condition).has_exists) {
      joined.push_back(&condition);
    } else {
      plain.push_back(Lower(condition, result, scope));
    }
  }
  result = builder_.Filter(std::move(result), std::move(plain));
  for (const Expression* condition : joined)
    result = ApplyFilter(std::move(result), *condition, scope);
  return result;
}

// Those of the conditions that give the same answer wherever they are tested.
PendingFilters Translator::Postpone(std::span<const Expression> conditions) {
  PendingFilters pending;
  for (const Expression& condition : conditions) {
    ExpressionFacts facts = analysis_.Of(condition);
    if (!facts.has_exists && !facts.varies)
      pending.push_back({&condition, std::move(facts.mentioned)});
  }
  return pending;
}

Relation Translator::ApplyReady(Relation input, PendingFilters& pending) {
  if (!input.node) return input;
  std::vector<Expression> ready;
  for (PendingFilter& filter : pending) {
    if (filter.applied || !input.certain.HasAll(filter.variables)) continue;
    filter.applied = true;
    ready.push_back(Lower(*filter.condition, input, {}));
  }
  return builder_.Filter(std::move(input), std::move(ready));
}

Relation Translator::ApplyFilter(Relation input, const Expression& condition, const Scope& scope) {
  const bool negated = condition.function == Function::kNot;
  const Expression& tested = negated ? condition.arguments[0] : condition;
  if (tested.function == Function::kExists) {
    return Exists(std::move(input), query_.exists_patterns[tested.pattern],
                  {negated ? JoinKind::kAnti : JoinKind::kSemi}, scope);
  }
  Expression lowered = Lower(condition, input, scope);
  return builder_.Filter(std::move(input), {std::move(lowered)});
}

Relation Translator::Bind(Relation input, std::span<const sparql::Binding> bindings,
                          const Scope& scope) {
  std::optional<Variable> row_id;
  for (const auto& [target, expression] : bindings) {
    Expression value = Lower(expression, input, scope, row_id);
    if (!input.possible.Has(target)) {
      input = builder_.Extend(std::move(input), target, std::move(value));
    } else {
      const Variable computed = builder_.NewVariable();
      input =
          Unify(builder_.Extend(std::move(input), computed, std::move(value)), target, computed);
    }
  }
  return input;
}

// Joins each row with the binding of `target` to its own `value`.
Relation Translator::Unify(Relation input, Variable target, Variable value) {
  const Expression given = VariableExpression(target);
  const Expression computed = VariableExpression(value);
  if (!input.possible.Has(target)) return builder_.Extend(std::move(input), target, computed);
  const Expression compatible =
      Call(Function::kCoalesce,
           {Call(Function::kSameTerm, {given, computed}), ConstantOf(BooleanId(true))});
  input = builder_.Filter(std::move(input), {compatible});
  if (input.certain.Has(target)) return input;
  Expression merged =
      input.certain.Has(value) ? computed : Call(Function::kCoalesce, {given, computed});
  return builder_.Extend(std::move(input), target, std::move(merged));
}

// Gives constants their IDs, and adds to `input` the columns that stand in for EXISTS. Before a
// function such as RAND, each solution gets a row of its own, numbered by `row_id`.
Expression Translator::Lower(const Expression& expression, Relation& input, const Scope& scope,
                             std::optional<Variable>& row_id) {
  if (expression.function == Function::kExists) {
    const Variable found = builder_.NewVariable();
    input = Exists(std::move(input), query_.exists_patterns[expression.pattern],
                   {JoinKind::kMark, found}, scope);
    return VariableExpression(found);
  }
  Expression lowered = {.function = expression.function,
                        .variable = expression.variable,
                        .constant = expression.constant};
  if (expression.function == Function::kConstant)
    lowered.constant_id = IdOf(expression.constant.view());
  if (expression.function == Function::kCall && !IsKnownFunction(expression.constant.value)) {
    builder_.Fail(absl::UnimplementedError(
        Cat("the function <", expression.constant.value, "> is not supported")));
  }
  lowered.arguments.reserve(expression.arguments.size());
  for (const Expression& argument : expression.arguments)
    lowered.arguments.push_back(Lower(argument, input, scope, row_id));
  if (!Varies(expression.function)) return lowered;
  if (!row_id) {
    row_id = builder_.NewVariable();
    input = builder_.Number(std::move(input), *row_id, true);
  }
  if (lowered.arguments.size() == 1)
    lowered.arguments.push_back(VariableExpression(*row_id));  // BNODE(label).
  return lowered;
}

Expression Translator::Lower(const Expression& expression, Relation& input, const Scope& scope) {
  std::optional<Variable> row_id;
  return Lower(expression, input, scope, row_id);
}

Expression Translator::ConstantOf(TermId id) {
  TextArena arena;
  TermView term;
  builder_.Fail(context_.terms.Resolve({&id, 1}, arena, {&term, 1}));
  return {.constant = Term(term), .constant_id = id};
}

}  // namespace atl
