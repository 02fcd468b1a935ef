#pragma once

#include <cstddef>
#include <initializer_list>
#include <span>
#include <utility>
#include <vector>

#include "master/sparql/algebra.h"
#include "tests/reference/context.h"
#include "tests/reference/dataset.h"
#include "tests/reference/functions.h"

namespace atl::reference {

// Where a pattern is evaluated.
struct Scope {
  const Dataset* dataset = nullptr;
  const Graph* active_graph = nullptr;

  // The solution that the enclosing EXISTS tests, else the empty one. Every operator's result is
  // joined with it, so its bindings are visible throughout, unless a subquery does not project
  // them.
  Solution outer;
};

// The operators of https://www.w3.org/TR/sparql11-query/#sparqlAlgebra, evaluated bottom-up.
class Operators {
 public:
  Operators(const sparql::Query& query, Context& context)
      : query_(query), context_(context), functions_(context) {}

  Solution EmptySolution() const { return Solution(query_.variable_names.size(), kUnbound); }
  TermId ValueOf(const sparql::Node& node, const Solution& solution);
  Solutions Evaluate(const sparql::Pattern& pattern, const Scope& scope);

  // Sorts `solutions`, and gives each a rank that it shares with those that it ties with.
  std::vector<size_t> Sort(std::span<const SortKey> order, const Scope& scope,
                           Solutions& solutions);

 private:
  using Pattern = sparql::Pattern;
  using Match = std::pair<const sparql::Node&, TermId>;

  Solutions Apply(const Pattern& pattern, const Scope& scope);
  Solutions Bgp(const Pattern& pattern, const Scope& scope);
  Solutions Values(const Pattern& pattern);
  Solutions Join(const Solutions& left, const Solutions& right);
  Solutions JoinAll(const Pattern& pattern, const Scope& scope);
  Solutions Union(const Pattern& pattern, const Scope& scope);
  Solutions LeftJoin(const Pattern& pattern, const Scope& scope);
  Solutions Minus(const Pattern& pattern, const Scope& scope);
  Solutions Filter(std::span<const Expression> conditions, const Scope& scope, Solutions solutions);
  Solutions Extend(const Pattern& pattern, const Scope& scope);
  Solutions InGraph(const Pattern& pattern, const Scope& scope);
  Solutions AtEndpoint(const Pattern& pattern, const Scope& scope);
  Solutions Group(const Pattern& pattern, const Scope& scope);
  TermId Aggregated(const Aggregate& aggregate, const Scope& scope, Solutions group);
  Solutions OrderBy(const Pattern& pattern, const Scope& scope);
  Solutions Project(const Pattern& pattern, const Scope& scope);
  Solutions Distinct(const Pattern& pattern, const Scope& scope);
  Solutions Slice(const Pattern& pattern, const Scope& scope);

  // Adds to `solutions` the solution, if there is one, that maps each node to its term.
  void AddMatch(std::initializer_list<Match> matches, Solutions& solutions);
  Solution Restricted(const Solution& solution, std::span<const Variable> variables) const;
  Functions::ExistsTest ExistsFor(const Solution& solution, const Scope& scope);

  const sparql::Query& query_;
  Context& context_;
  Functions functions_;
};

}  // namespace atl::reference
