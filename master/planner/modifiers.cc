// GROUP BY, ORDER BY, DISTINCT, OFFSET and LIMIT.

#include "master/planner/translator.h"

namespace atl {
namespace {

using Kind = sparql::Pattern::Kind;

// If `pattern` is of the kind, gives it and moves on to its operand.
const sparql::Pattern* Peel(const sparql::Pattern*& pattern, Kind kind) {
  return pattern->kind == kind ? std::exchange(pattern, pattern->children.data()) : nullptr;
}

bool DependsOnRepeats(const Aggregate& aggregate) {
  return aggregate.function != AggregateFunction::kMin &&
         aggregate.function != AggregateFunction::kMax &&
         aggregate.function != AggregateFunction::kSample;
}

}  // namespace

Reader Translator::ReaderOf(const Pattern& pattern) const {
  for (const Pattern* outer = &query_.pattern; outer != &pattern; outer = outer->children.data()) {
    if (outer->children.size() != 1) return Reader::kSlaves;
  }
  return Reader::kMaster;
}

// Plans a run of solution modifiers as one. REDUCED is DISTINCT.
Relation Translator::Modify(const Pattern& pattern, const Scope& scope) {
  const Pattern* below = &pattern;
  const Pattern* slice = Peel(below, Kind::kSlice);
  const bool distinct =
      Peel(below, Kind::kDistinct) != nullptr || Peel(below, Kind::kReduced) != nullptr;
  const Pattern* project = Peel(below, Kind::kProject);
  const Pattern* order_by = Peel(below, Kind::kOrderBy);
  Relation result = Evaluate(*below, scope);
  const VariableSet visible =
      (project != nullptr ? VariableSet(project->variables) : analysis_.Of(*below).possible) |
      scope.carried;
  const uint64_t limit = slice != nullptr ? slice->limit.value_or(kNoLimit) : kNoLimit;
  const uint64_t needed = limit == kNoLimit || scope.context ? kNoLimit : slice->offset + limit;

  std::vector<SortKey> order;
  for (const SortKey& key :
       order_by != nullptr ? std::span(order_by->order) : std::span<const SortKey>()) {
    Expression value = Lower(key.expression, result, scope);
    if (analysis_.Of(key.expression).varies) {
      const Variable drawn = builder_.NewVariable();
      result = builder_.Extend(std::move(result), drawn,
                               std::exchange(value, VariableExpression(drawn)));
    }
    order.push_back({std::move(value), key.descending});
  }
  if (order.empty()) {
    result = builder_.Restrict(std::move(result), visible);
    if (distinct) result = builder_.Distinct(std::move(result), ReaderOf(pattern));
  } else if (distinct) {
    result = SortDistinct(std::move(result), std::move(order), visible, needed, ReaderOf(pattern));
  } else {
    result = builder_.Sort(std::move(result), std::move(order), needed);
  }
  result = builder_.Restrict(std::move(result), visible);
  return slice != nullptr
             ? builder_.Slice(std::move(result), slice->offset, limit, scope.context_id)
             : std::move(result);
}

Relation Translator::SortDistinct(Relation input, std::vector<SortKey> order,
                                  const VariableSet& visible, uint64_t limit, Reader reader) {
  std::vector<Variable> read;
  for (const SortKey& key : order) AppendVariables(key.expression, read);
  const VariableSet compared = VariableSet(std::move(read)) & input.possible;
  if (visible.HasAll(compared)) {
    return builder_.Sort(builder_.Distinct(builder_.Restrict(std::move(input), visible), reader),
                         std::move(order), limit);
  }
  // A solution stands where its first copy does.
  input = builder_.Distinct(builder_.Restrict(std::move(input), visible | compared), reader);
  const Variable rank = builder_.NewVariable();
  const Variable best = builder_.NewVariable();
  PlanNode first_copies = {.op = Operator::kGroup,
                           .keys = (input.possible & visible).list(),
                           .aggregates = {{.function = AggregateFunction::kMin,
                                           .argument = VariableExpression(rank),
                                           .result = best}}};
  input = builder_.Number(builder_.Sort(std::move(input), std::move(order), kNoLimit), rank, false);
  input = builder_.Group(std::move(input), std::move(first_copies), reader);
  input = builder_.Filter(std::move(input), {Call(Function::kBound, {VariableExpression(best)})});
  return builder_.Sort(std::move(input), {{VariableExpression(best)}}, limit);
}

Relation Translator::Group(const Pattern& group, const Scope& scope) {
  Relation input = Evaluate(group.children[0], scope);
  for (const Variable key : group.variables) {
    if (!input.possible.Has(key)) input = builder_.Extend(std::move(input), key, {});
  }
  const VariableSet keys = VariableSet(group.variables) | scope.carried;
  const bool implicit = group.variables.empty();
  if (group.aggregates.empty() && !implicit)
    return builder_.Distinct(builder_.Restrict(std::move(input), keys), ReaderOf(group));

  PlanNode node = {.op = Operator::kGroup, .keys = keys.list(), .aggregates = group.aggregates};
  if (node.aggregates.empty()) node.aggregates.push_back({.result = builder_.NewVariable()});
  for (Aggregate& aggregate : node.aggregates) {
    aggregate.distinct = aggregate.distinct && DependsOnRepeats(aggregate);
    if (aggregate.function == AggregateFunction::kCountRows) continue;
    aggregate.argument = Lower(aggregate.argument, input, scope);
    if (!aggregate.distinct || aggregate.argument.function == Function::kVariable) continue;
    const Variable value = builder_.NewVariable();
    input = builder_.Extend(std::move(input), value,
                            std::exchange(aggregate.argument, VariableExpression(value)));
  }
  input = DivideIntoBranches(std::move(input), node, scope, implicit);
  return builder_.Group(std::move(input), std::move(node), ReaderOf(group));
}

// A DISTINCT aggregate reads rows without repeats. If aggregates need different rows, the input
// becomes a union of marked branches. In a context, one more branch, which none reads, makes each
// implicit group.
Relation Translator::DivideIntoBranches(Relation input, PlanNode& group, const Scope& scope,
                                        bool implicit) {
  std::vector<Variable> named;
  std::ranges::copy_if(input.possible, std::back_inserter(named), [this](Variable variable) {
    const auto number = static_cast<size_t>(variable);
    return number < query_.variable_names.size() && !query_.variable_names[number].empty();
  });
  std::vector<std::optional<VariableSet>> kinds;  // The columns to make distinct.
  for (const Aggregate& aggregate : group.aggregates) {
    std::optional<VariableSet> kind;
    if (aggregate.distinct) {
      const bool whole_rows = aggregate.function == AggregateFunction::kCountRows;
      kind = VariableSet(group.keys) |
             (whole_rows ? VariableSet(named) : VariableSet{aggregate.argument.variable});
    }
    const size_t branch = std::ranges::find(kinds, kind) - kinds.begin();
    if (branch == kinds.size()) kinds.push_back(std::move(kind));
    group.branches.push_back(IntegerId(static_cast<int64_t>(branch)));
  }
  const auto rows_for = [this](Relation rows, const std::optional<VariableSet>& kind) {
    return kind ? builder_.Distinct(builder_.Restrict(std::move(rows), *kind), Reader::kSlaves)
                : std::move(rows);
  };
  const bool padded = implicit && scope.context;
  if (kinds.size() == 1 && !padded) {
    group.branches.clear();
    return rows_for(std::move(input), kinds[0]);
  }
  const Variable marker = group.marker.emplace(builder_.NewVariable());
  const Spooled spooled = builder_.Spool(std::move(input));
  std::vector<Relation> branches;
  for (const std::optional<VariableSet>& kind : kinds) {
    branches.push_back(builder_.Extend(rows_for(builder_.Replay(spooled), kind), marker,
                                       ConstantOf(IntegerId(std::ssize(branches)))));
  }
  if (padded) branches.push_back(Open(std::nullopt, scope));
  return builder_.Union(std::move(branches));
}

}  // namespace atl
