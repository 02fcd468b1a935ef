#include "tests/reference/operators.h"

#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <variant>

#include "common/base/bytes.h"
#include "tests/reference/paths.h"

namespace atl::reference {
namespace {

using Kind = sparql::Pattern::Kind;

size_t Slot(Variable variable) { return static_cast<size_t>(variable); }

bool Agree(TermId left, TermId right) {
  return left == right || left == kUnbound || right == kUnbound;
}

bool Compatible(const Solution& left, const Solution& right) {
  return std::ranges::equal(left, right, Agree);
}

Solution Merge(Solution left, const Solution& right) {
  for (size_t i = 0; i < left.size(); ++i) {
    if (left[i] == kUnbound) left[i] = right[i];
  }
  return left;
}

// A variable that EXISTS has substituted is a constant, and so is not shared.
bool ShareVariable(const Solution& left, const Solution& right, const Solution& outer) {
  for (size_t i = 0; i < left.size(); ++i) {
    if (left[i] != kUnbound && right[i] != kUnbound && outer[i] == kUnbound) return true;
  }
  return false;
}

// Keeps the first of equal items, in their order.
template <typename T>
std::vector<T> Unique(std::vector<T> items) {
  std::set<T> seen;
  std::erase_if(items, [&](const T& item) { return !seen.insert(item).second; });
  return items;
}

void Append(const Solutions& more, Solutions& solutions) {
  solutions.insert(solutions.end(), more.begin(), more.end());
}

// Whether the operator gives a sequence and not a multiset.
bool KeepsOrder(const sparql::Pattern& pattern) {
  if (pattern.kind == Kind::kProject) return pattern.children[0].kind == Kind::kOrderBy;
  return pattern.kind == Kind::kOrderBy || pattern.kind == Kind::kDistinct ||
         pattern.kind == Kind::kReduced || pattern.kind == Kind::kSlice;
}

}  // namespace

TermId Operators::ValueOf(const sparql::Node& node, const Solution& solution) {
  if (const auto* variable = std::get_if<Variable>(&node)) return solution[Slot(*variable)];
  return context_.Intern(std::get<Term>(node).view());
}

Solutions Operators::Evaluate(const Pattern& pattern, const Scope& scope) {
  if (!context_.status().ok()) return {};
  Solutions solutions = Join(Apply(pattern, scope), {scope.outer});
  if (!KeepsOrder(pattern)) context_.Shuffle(solutions);
  return solutions;
}

Solutions Operators::Apply(const Pattern& pattern, const Scope& scope) {
  switch (pattern.kind) {
    case Kind::kBgp:
      return Bgp(pattern, scope);
    case Kind::kValues:
      return Values(pattern);
    case Kind::kJoin:
      return JoinAll(pattern, scope);
    case Kind::kUnion:
      return Union(pattern, scope);
    case Kind::kLeftJoin:
      return LeftJoin(pattern, scope);
    case Kind::kMinus:
      return Minus(pattern, scope);
    case Kind::kFilter:
      return Filter(pattern.conditions, scope, Evaluate(pattern.children[0], scope));
    case Kind::kExtend:
      return Extend(pattern, scope);
    case Kind::kGraph:
      return InGraph(pattern, scope);
    case Kind::kService:
      return AtEndpoint(pattern, scope);
    case Kind::kGroup:
      return Group(pattern, scope);
    case Kind::kOrderBy:
      return OrderBy(pattern, scope);
    case Kind::kProject:
      return Project(pattern, scope);
    case Kind::kDistinct:
    case Kind::kReduced:
      return Distinct(pattern, scope);
    case Kind::kSlice:
      return Slice(pattern, scope);
  }
  return {};
}

Solutions Operators::Bgp(const Pattern& pattern, const Scope& scope) {
  const Graph& graph = *scope.active_graph;
  const Solution empty = EmptySolution();
  Solutions solutions = {scope.outer};
  for (const auto& [subject, predicate, object] : pattern.triples) {
    const Triple constants = {ValueOf(subject, empty), ValueOf(predicate, empty),
                              ValueOf(object, empty)};
    Solutions matches;
    context_.Spend(graph.size(), 0);
    for (const Triple& triple : graph) {
      if (!std::ranges::equal(constants, triple, Agree)) continue;
      AddMatch({{subject, triple[0]}, {predicate, triple[1]}, {object, triple[2]}}, matches);
    }
    solutions = Join(solutions, matches);
  }
  for (const auto& [subject, path, object] : pattern.paths) {
    Solutions matches;
    for (const auto& [start, end] : MatchPath(graph, ValueOf(subject, scope.outer), path,
                                              ValueOf(object, scope.outer), context_)) {
      AddMatch({{subject, start}, {object, end}}, matches);
    }
    solutions = Join(solutions, matches);
  }
  return solutions;
}

Solutions Operators::Values(const Pattern& pattern) {
  Solutions solutions;
  for (const std::vector<Term>& row : pattern.rows) {
    Solution& solution = solutions.emplace_back(EmptySolution());
    for (size_t i = 0; i < row.size(); ++i) {
      solution[Slot(pattern.variables[i])] = context_.Intern(row[i].view());
    }
  }
  return solutions;
}

Solutions Operators::Join(const Solutions& left, const Solutions& right) {
  Solutions joined;
  for (const Solution& one : left) {
    if (!context_.Spend(right.size(), joined.size())) return {};
    for (const Solution& other : right) {
      if (Compatible(one, other)) joined.push_back(Merge(one, other));
    }
  }
  return joined;
}

Solutions Operators::JoinAll(const Pattern& pattern, const Scope& scope) {
  Solutions solutions = {EmptySolution()};
  for (const Pattern& child : pattern.children) solutions = Join(solutions, Evaluate(child, scope));
  return solutions;
}

Solutions Operators::Union(const Pattern& pattern, const Scope& scope) {
  Solutions solutions;
  for (const Pattern& child : pattern.children) Append(Evaluate(child, scope), solutions);
  return solutions;
}

Solutions Operators::LeftJoin(const Pattern& pattern, const Scope& scope) {
  const Solutions right = Evaluate(pattern.children[1], scope);
  Solutions solutions;
  for (const Solution& left : Evaluate(pattern.children[0], scope)) {
    if (!context_.Spend(0, solutions.size())) break;
    const Solutions extended = Filter(pattern.conditions, scope, Join({left}, right));
    Append(extended.empty() ? Solutions{left} : extended, solutions);
  }
  return solutions;
}

Solutions Operators::Minus(const Pattern& pattern, const Scope& scope) {
  Solutions solutions = Evaluate(pattern.children[0], scope);
  const Solutions removers = Evaluate(pattern.children[1], scope);
  if (!context_.Spend(solutions.size() * removers.size(), 0)) return {};
  std::erase_if(solutions, [&](const Solution& solution) {
    return std::ranges::any_of(removers, [&](const Solution& remover) {
      return Compatible(solution, remover) && ShareVariable(solution, remover, scope.outer);
    });
  });
  return solutions;
}

Solutions Operators::Filter(std::span<const Expression> conditions, const Scope& scope,
                            Solutions solutions) {
  for (const Expression& condition : conditions) {
    std::erase_if(solutions, [&](const Solution& solution) {
      return !functions_.Holds(condition, solution, ExistsFor(solution, scope));
    });
  }
  return solutions;
}

Solutions Operators::Extend(const Pattern& pattern, const Scope& scope) {
  Solutions solutions;
  for (Solution& solution : Evaluate(pattern.children[0], scope)) {
    functions_.StartSolution();
    bool compatible = true;  // EXISTS may have bound the variable already.
    for (const auto& [variable, expression] : pattern.bindings) {
      const TermId value = functions_.Value(expression, solution, ExistsFor(solution, scope));
      compatible = compatible && Agree(solution[Slot(variable)], value);
      if (value != kUnbound) solution[Slot(variable)] = value;
    }
    if (compatible) solutions.push_back(std::move(solution));
  }
  return solutions;
}

Solutions Operators::InGraph(const Pattern& pattern, const Scope& scope) {
  Solutions solutions;
  for (const auto& [name, graph] : scope.dataset->named_graphs) {
    if (!Agree(ValueOf(pattern.name, scope.outer), name)) continue;
    Solutions naming;
    AddMatch({{pattern.name, name}}, naming);
    Append(Join(Evaluate(pattern.children[0], {scope.dataset, &graph, scope.outer}), naming),
           solutions);
  }
  return solutions;
}

// As for GRAPH, a variable ranges over all the endpoints.
Solutions Operators::AtEndpoint(const Pattern& pattern, const Scope& scope) {
  Solutions solutions;
  bool reached = false;
  for (const auto& [iri, store] : context_.options().endpoints) {
    if (!Agree(ValueOf(pattern.name, scope.outer), context_.Iri(iri))) continue;
    reached = true;
    Solutions naming;
    AddMatch({{pattern.name, context_.Iri(iri)}}, naming);
    const Dataset remote = MakeDataset(*store, std::nullopt, context_);
    const Scope there{&remote, &remote.default_graph, EmptySolution()};
    Append(Join(Evaluate(pattern.children[0], there), naming), solutions);
  }
  if (reached) return solutions;
  if (!pattern.silent) context_.Note(absl::AbortedError("SERVICE names no known endpoint"));
  return {EmptySolution()};
}

Solutions Operators::Group(const Pattern& pattern, const Scope& scope) {
  std::map<Solution, Solutions> groups;
  if (pattern.variables.empty()) groups[EmptySolution()] = {};
  for (const Solution& solution : Evaluate(pattern.children[0], scope)) {
    groups[Restricted(solution, pattern.variables)].push_back(solution);
  }
  Solutions solutions;
  for (const auto& [key, group] : groups) {
    Solution& solution = solutions.emplace_back(key);
    for (const Aggregate& aggregate : pattern.aggregates) {
      solution[Slot(aggregate.result)] = Aggregated(aggregate, scope, group);
    }
  }
  return solutions;
}

TermId Operators::Aggregated(const Aggregate& aggregate, const Scope& scope, Solutions group) {
  if (aggregate.function == AggregateFunction::kCountRows) {
    // A pattern's blank nodes and a path's middles are no part of a solution.
    for (size_t i = 0; i < query_.variable_names.size(); ++i) {
      if (!query_.variable_names[i].empty()) continue;
      for (Solution& solution : group) solution[i] = kUnbound;
    }
    return IntegerId(std::ssize(aggregate.distinct ? Unique(group) : group));
  }
  context_.Shuffle(group);
  std::vector<TermId> values;
  for (const Solution& solution : group) {
    functions_.StartSolution();
    values.push_back(functions_.Value(aggregate.argument, solution, ExistsFor(solution, scope)));
  }
  return functions_.Fold(aggregate, aggregate.distinct ? Unique(values) : values);
}

std::vector<size_t> Operators::Sort(std::span<const SortKey> order, const Scope& scope,
                                    Solutions& solutions) {
  context_.Shuffle(solutions);
  // Blank nodes have some order of their own, which overrides the later keys. So the solutions tie
  // from their first blank key on, and the order chosen here is that in which the nodes are met.
  std::map<TermId, uint64_t> met;
  std::map<std::string, std::multimap<std::string, Solution>> ties;
  for (const Solution& solution : solutions) {
    std::string fixed;
    std::string chosen;
    for (const auto& [expression, descending] : order) {
      const TermId value = functions_.Value(expression, solution, ExistsFor(solution, scope));
      (chosen.empty() ? fixed : chosen) += functions_.OrderKey(value, descending);
      if (KindOf(value) == TermKind::kBlank)
        PutOrdered(met.try_emplace(value, met.size()).first->second, chosen);
    }
    ties[fixed].emplace(chosen, solution);
  }
  solutions.clear();
  std::vector<size_t> ranks;
  for (const auto& [fixed, tied] : ties) {
    ranks.insert(ranks.end(), tied.size(), solutions.size());
    for (const auto& [chosen, solution] : tied) solutions.push_back(solution);
  }
  return ranks;
}

Solutions Operators::OrderBy(const Pattern& pattern, const Scope& scope) {
  Solutions solutions = Evaluate(pattern.children[0], scope);
  Sort(pattern.order, scope, solutions);
  return solutions;
}

Solutions Operators::Project(const Pattern& pattern, const Scope& scope) {
  const Scope inner{scope.dataset, scope.active_graph, Restricted(scope.outer, pattern.variables)};
  Solutions solutions = Evaluate(pattern.children[0], inner);
  for (Solution& solution : solutions) solution = Restricted(solution, pattern.variables);
  return solutions;
}

Solutions Operators::Distinct(const Pattern& pattern, const Scope& scope) {
  const Solutions solutions = Evaluate(pattern.children[0], scope);
  return pattern.kind == Kind::kReduced && context_.Toss() ? solutions : Unique(solutions);
}

Solutions Operators::Slice(const Pattern& pattern, const Scope& scope) {
  const Solutions solutions = Evaluate(pattern.children[0], scope);
  Solutions kept;
  for (size_t i = pattern.offset; i < solutions.size() && kept.size() != pattern.limit; ++i) {
    kept.push_back(solutions[i]);
  }
  return kept;
}

void Operators::AddMatch(std::initializer_list<Match> matches, Solutions& solutions) {
  Solution solution = EmptySolution();
  for (const auto& [node, term] : matches) {
    if (!Agree(ValueOf(node, solution), term)) return;
    if (const auto* variable = std::get_if<Variable>(&node)) solution[Slot(*variable)] = term;
  }
  solutions.push_back(std::move(solution));
}

Solution Operators::Restricted(const Solution& solution,
                               std::span<const Variable> variables) const {
  Solution restricted = EmptySolution();
  for (const Variable variable : variables) restricted[Slot(variable)] = solution[Slot(variable)];
  return restricted;
}

Functions::ExistsTest Operators::ExistsFor(const Solution& solution, const Scope& scope) {
  return [this, &solution, &scope](uint32_t pattern) {
    const Scope inner{scope.dataset, scope.active_graph, solution};
    return !Evaluate(query_.exists_patterns[pattern], inner).empty();
  };
}

}  // namespace atl::reference
