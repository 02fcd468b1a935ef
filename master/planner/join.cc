// Joins rows with a pattern of any kind.

#include <tuple>

#include "common/base/status.h"
#include "master/planner/translator.h"

namespace atl {

using Kind = sparql::Pattern::Kind;

Relation Translator::Join(Input input, const Pattern& pattern, const Scope& scope,
                          PendingFilters& pending) {
  if (builder_.failed()) return {};
  if (input && !AcceptsInput(*input, pattern, scope)) {
    Relation apart = Join(std::nullopt, pattern, scope, pending);
    return JoinApart(*std::move(input), std::move(apart), pending);
  }
  return ApplyReady(Dispatch(std::move(input), pattern, scope, pending), pending);
}

Relation Translator::Evaluate(const Pattern& pattern, const Scope& scope) {
  PendingFilters none;
  return Join(std::nullopt, pattern, scope, none);
}

Relation Translator::Open(Input input, const Scope& scope) {
  if (input) return *std::move(input);
  return scope.context ? builder_.ReplayOnce(*scope.context, scope.carried) : Relation();
}

// Feeding rows to an operator is a join only if it cannot see a variable of theirs that its own
// operand might have left unbound.
bool Translator::AcceptsInput(const Relation& input, const Pattern& pattern, const Scope& scope) {
  switch (pattern.kind) {
    case Kind::kBgp:
    case Kind::kValues:
    case Kind::kJoin:
    case Kind::kService:
    case Kind::kProject:
      return true;
    case Kind::kGroup:
    case Kind::kOrderBy:
    case Kind::kDistinct:
    case Kind::kReduced:
    case Kind::kSlice:
      return false;
    case Kind::kUnion:
      return WorthFeeding(input, pattern);
    case Kind::kGraph:
      return analysis_.Of(pattern.children[0]).reads_graph;
    case Kind::kLeftJoin:
    case Kind::kMinus:
    case Kind::kFilter:
    case Kind::kExtend:
      break;
  }
  ExpressionFacts seen = analysis_.Of(pattern.conditions);
  std::vector<Variable> visible = seen.mentioned.list();
  for (const sparql::Binding& binding : pattern.bindings) {
    const ExpressionFacts value = analysis_.Of(binding.expression);
    std::ranges::copy(value.mentioned, std::back_inserter(visible));
    seen.varies = seen.varies || value.varies;
  }
  if (pattern.children.size() > 1)
    std::ranges::copy(analysis_.Of(pattern.children[1]).mentioned, std::back_inserter(visible));
  const VariableSet leaking = (input.possible - scope.carried) & VariableSet(std::move(visible));
  return !seen.varies && analysis_.Of(pattern.children[0]).certain.HasAll(leaking);
}

// True if looking the pattern up for each row should beat evaluating all of it.
bool Translator::WorthFeeding(const Relation& input, const Pattern& pattern) {
  const PatternFacts& facts = analysis_.Of(pattern);
  if (facts.needs_endpoint) return true;
  return !(input.possible & facts.possible).empty() && input.rows < EstimateRows(pattern);
}

Relation Translator::Dispatch(Input input, const Pattern& pattern, const Scope& scope,
                              PendingFilters& pending) {
  const auto first_operand = [&] {
    return Join(std::move(input), pattern.children[0], scope, pending);
  };
  switch (pattern.kind) {
    case Kind::kBgp:
      if (!pattern.paths.empty())
        return JoinPath(Open(std::move(input), scope), pattern.paths[0], scope);
      return JoinTriples(Open(std::move(input), scope), pattern, scope, pending);
    case Kind::kValues:
      return builder_.HashJoin(Open(std::move(input), scope), Values(pattern));
    case Kind::kJoin:
      return JoinAll(std::move(input), pattern, scope, pending);
    case Kind::kUnion:
      return JoinUnion(std::move(input), pattern, scope, pending);
    case Kind::kLeftJoin:
      return JoinOptionals(std::move(input), pattern, scope, pending);
    case Kind::kMinus:
      return Minus(first_operand(), pattern, scope);
    case Kind::kFilter:
      return JoinFilter(std::move(input), pattern, scope, pending);
    case Kind::kExtend:
      return Bind(first_operand(), pattern.bindings, scope);
    case Kind::kGraph:
      return JoinGraph(std::move(input), pattern, scope, pending);
    case Kind::kService:
      return JoinService(std::move(input), pattern, scope);
    case Kind::kGroup:
      return Group(pattern, scope);
    case Kind::kProject: {
      const VariableSet kept = VariableSet(pattern.variables) | scope.carried |
                               (input ? input->possible : VariableSet());
      return builder_.Restrict(first_operand(), kept);
    }
    default:
      return Modify(pattern, scope);
  }
}

// Takes the smallest operand first, then always the smallest that shares a variable.
Relation Translator::JoinAll(Input input, const Pattern& join, const Scope& scope,
                             PendingFilters& pending) {
  constexpr size_t kWindow = 256;
  std::vector<const Pattern*> left;
  for (const Pattern& child : join.children) left.push_back(&child);
  while (!left.empty() && !builder_.failed()) {
    const auto rank = [&](const Pattern* operand) {
      const PatternFacts& facts = analysis_.Of(*operand);
      const double rows = EstimateRows(*operand);
      const auto shared = [&](Variable variable) { return input->possible.Has(variable); };
      const bool product = input && rows > 1 && std::ranges::none_of(facts.possible, shared);
      // One SERVICE may give the next its endpoint, so those keep their written order.
      return facts.needs_endpoint ? std::tuple(true, false, 0.0) : std::tuple(false, product, rows);
    };
    const auto next = std::ranges::min_element(
        left.begin(), left.begin() + std::min<ptrdiff_t>(std::ssize(left), kWindow), {}, rank);
    input = Join(std::move(input), **next, scope, pending);
    left.erase(next);
  }
  return Open(std::move(input), scope);
}

Relation Translator::JoinUnion(Input input, const Pattern& pattern, const Scope& scope,
                               PendingFilters& pending) {
  std::optional<Spooled> spooled;
  if (input) spooled = builder_.Spool(*std::move(input));
  std::vector<Relation> branches;
  std::vector<bool> applied_in_all(pending.size(), true);
  for (const Pattern& child : pattern.children) {
    PendingFilters own = pending;
    branches.push_back(
        Join(spooled ? Input(builder_.Replay(*spooled)) : std::nullopt, child, scope, own));
    for (size_t i = 0; i < pending.size(); ++i)
      applied_in_all[i] = applied_in_all[i] && own[i].applied;
  }
  for (size_t i = 0; i < pending.size(); ++i) pending[i].applied = applied_in_all[i];
  return builder_.Union(std::move(branches));
}

Relation Translator::Values(const Pattern& values) {
  Batch table(values.variables.size());
  table.rows = values.rows.size();
  std::vector<TermView> terms(table.rows);
  for (size_t i = 0; i < table.columns.size(); ++i) {
    for (size_t row = 0; row < table.rows; ++row) terms[row] = values.rows[row][i].view();
    table.columns[i].assign(table.rows, kUnbound);
    builder_.Fail(context_.terms.Intern(terms, table.columns[i]));
  }
  return builder_.Values(values.variables, std::move(table));
}

}  // namespace atl
