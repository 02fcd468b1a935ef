// OPTIONAL, MINUS and EXISTS: joins that must know, for each left row, whether anything matched.
//
// One triple pattern is looked up on its subject's shard. A larger right side is evaluated apart
// and hashed, or else fed the numbered left rows, whose matches come back to where they were
// numbered.

#include "master/planner/translator.h"

namespace atl {
namespace {

using Kind = sparql::Pattern::Kind;

Expression Bound(Variable variable) {
  return Call(Function::kBound, {VariableExpression(variable)});
}

Expression AnyOrAll(Function function, std::vector<Expression> operands) {
  return operands.size() == 1 ? std::move(operands[0]) : Call(function, std::move(operands));
}

}  // namespace

std::optional<Lookup> Translator::AsLookup(const Relation& input, const Pattern& pattern,
                                           const Scope& scope) {
  if (pattern.triples.size() != 1) return std::nullopt;
  const auto* subject = std::get_if<Variable>(&pattern.triples[0].subject);
  if (subject != nullptr ? !input.certain.Has(*subject) : input.site == kEveryShard)
    return std::nullopt;
  Lookup lookup = {SlotsOf(pattern.triples[0]), scope.graphs};
  if (IsEntailed(lookup.pattern)) return std::nullopt;
  return lookup;
}

// If the right side `varies`, each solution that a weighted row stands for is joined on its own.
Relation Translator::Correlate(Relation left, JoinSpec join, bool varies,
                               absl::FunctionRef<Relation(const Spooled&, Variable)> right_of) {
  const Variable row_id = builder_.NewVariable();
  const VariableSet known = left.certain;
  const Spooled numbered = builder_.Spool(builder_.Number(std::move(left), row_id, varies));
  Relation right = right_of(numbered, row_id);
  const VariableSet added = join.kind == JoinKind::kLeft ? right.possible - known : VariableSet();
  Relation joined =
      builder_.HashJoin(builder_.Replay(numbered),
                        builder_.Restrict(std::move(right), added | VariableSet{row_id}), join);
  const VariableSet kept = joined.possible - VariableSet{row_id};
  return builder_.Restrict(std::move(joined), kept);
}

Relation Translator::Optional(Relation left, const Pattern& left_join, const Scope& scope) {
  const Pattern& right = left_join.children[1];
  if (left_join.conditions.empty()) {
    if (std::optional<Lookup> lookup = AsLookup(left, right, scope)) {
      return builder_.Match(std::move(left), *std::move(lookup), {JoinKind::kLeft});
    }
  }
  const ExpressionFacts tested = analysis_.Of(left_join.conditions);
  PendingFilters pending = Postpone(left_join.conditions);
  const auto remaining = [&] {
    std::vector<const Expression*> conditions;
    auto filter = pending.begin();
    for (const Expression& condition : left_join.conditions) {
      const bool postponed = filter != pending.end() && filter->condition == &condition;
      if (!postponed || !(filter++)->applied) conditions.push_back(&condition);
    }
    return conditions;
  };
  if (!tested.has_exists && !tested.varies && !WorthFeeding(left, right)) {
    Relation apart = Join(std::nullopt, right, scope, pending);
    std::vector<Expression> conditions;
    for (const Expression* condition : remaining())
      conditions.push_back(Lower(*condition, apart, scope));
    return builder_.HashJoin(std::move(left), std::move(apart), {JoinKind::kLeft},
                             std::move(conditions));
  }
  const VariableSet fed = analysis_.Of(right).possible | tested.mentioned |
                          analysis_.Of(right).mentioned | scope.carried;
  return Correlate(std::move(left), {JoinKind::kLeft}, tested.varies,
                   [&](const Spooled& numbered, Variable row_id) {
                     Relation matches =
                         Join(builder_.ReplayOnce(numbered, fed | VariableSet{row_id}), right,
                              scope, pending);
                     for (const Expression* condition : remaining())
                       matches = ApplyFilter(std::move(matches), *condition, scope);
                     return matches;
                   });
}

// A right row removes a left one only if both bind a variable, other than by the context.
Relation Translator::Minus(Relation left, const Pattern& minus, const Scope& scope) {
  const PatternFacts& left_facts = analysis_.Of(minus.children[0]);
  const Pattern& right = minus.children[1];
  const PatternFacts& right_facts = analysis_.Of(right);
  const VariableSet shared = left_facts.possible & right_facts.possible;
  if (!((left_facts.certain & right_facts.certain) - scope.carried).empty()) {
    if (std::optional<Lookup> lookup = AsLookup(left, right, scope)) {
      return builder_.Match(std::move(left), *std::move(lookup), {JoinKind::kAnti});
    }
    if (!WorthFeeding(left, right) || left.rows * 10 > EstimateRows(right)) {
      return builder_.HashJoin(std::move(left), Evaluate(right, scope), {JoinKind::kAnti});
    }
    return Correlate(
        std::move(left), {JoinKind::kAnti}, false, [&](const Spooled& numbered, Variable row_id) {
          PendingFilters none;
          return Join(builder_.ReplayOnce(numbered, shared | scope.carried | VariableSet{row_id}),
                      right, scope, none);
        });
  }

  Relation apart = Evaluate(right, scope);
  const VariableSet kept = left.possible;
  std::vector<Expression> overlaps;
  for (const Variable variable : shared) {
    const auto outer = scope.outer_copies.find(variable);
    if (scope.carried.Has(variable) && outer == scope.outer_copies.end()) continue;
    std::vector<Expression> tests;
    for (Relation* side : {&left, &apart}) {
      const Variable copy = builder_.NewVariable();
      *side = builder_.Extend(std::move(*side), copy, VariableExpression(variable));
      tests.push_back(Bound(copy));
    }
    if (outer != scope.outer_copies.end())
      tests.push_back(Call(Function::kNot, {Bound(outer->second)}));
    overlaps.push_back(AnyOrAll(Function::kAnd, std::move(tests)));
  }
  if (overlaps.empty()) return left;
  return builder_.Restrict(builder_.HashJoin(std::move(left), std::move(apart), {JoinKind::kAnti},
                                             {AnyOrAll(Function::kOr, std::move(overlaps))}),
                           kept);
}

Relation Translator::Exists(Relation input, const Pattern& pattern, JoinSpec join,
                            const Scope& scope) {
  if (std::optional<Lookup> lookup = AsLookup(input, pattern, scope)) {
    return builder_.Match(std::move(input), *std::move(lookup), join);
  }
  Scope inner = {.graphs = scope.graphs};
  if (scope.graphs.variable) inner.carried = {*scope.graphs.variable};
  const VariableSet outer = analysis_.Of(pattern).mentioned & input.possible;
  const bool varies = analysis_.Of(pattern).varies;
  if (outer.empty() && inner.carried.empty() && !varies) {
    Relation any =
        builder_.Slice(builder_.Restrict(Evaluate(pattern, inner), {}), 0, 1, std::nullopt);
    return builder_.HashJoin(std::move(input), std::move(any), join);
  }
  if (!pattern.triples.empty() && input.rows * 4 > EstimateRows(pattern)) {
    return builder_.HashJoin(std::move(input), Evaluate(pattern, inner), join);
  }

  const VariableSet kept =
      input.possible | (join.marker ? VariableSet{*join.marker} : VariableSet());
  inner.carried = inner.carried | outer;
  for (const Variable variable : outer - input.certain) {
    const Variable copy = inner.outer_copies[variable] = builder_.NewVariable();
    input = builder_.Extend(std::move(input), copy, VariableExpression(variable));
    inner.carried.Add(copy);
  }
  Relation result =
      Correlate(std::move(input), join, varies, [&](const Spooled& numbered, Variable row_id) {
        inner.context = numbered;
        inner.context_id = row_id;
        inner.carried.Add(row_id);
        return Evaluate(pattern, inner);
      });
  return builder_.Restrict(std::move(result), kept);
}

}  // namespace atl
