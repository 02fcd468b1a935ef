// GRAPH.

#include "master/planner/translator.h"

namespace atl {

// With an input, the child reads the graph; see AcceptsInput.
Relation Translator::JoinGraph(Input input, const Pattern& graph, const Scope& scope,
                               PendingFilters& pending) {
  const Pattern& child = graph.children[0];
  const PatternFacts& facts = analysis_.Of(child);
  const Slot name = SlotOf(graph.name);
  Scope inner = scope;
  if (!name.is_variable()) {
    const bool listed =
        named_graphs_.all || std::ranges::binary_search(named_graphs_.listed, name.constant);
    inner.graphs = {.listed = listed ? std::vector{name.constant} : std::vector<TermId>()};
    Relation result = Join(std::move(input), child, inner, pending);
    if (facts.reads_graph) return result;
    // A graph that does not exist gives no solutions, even to a pattern that needs no triple.
    Relation found = builder_.Restrict(builder_.Graphs(inner.graphs, builder_.NewVariable()), {});
    return builder_.HashJoin(std::move(result), std::move(found), {JoinKind::kSemi});
  }

  // The child must not see the variable bound, so the graph takes another if the child names it.
  const Variable column =
      facts.mentioned.Has(name.variable) ? builder_.NewVariable() : name.variable;
  inner.graphs = named_graphs_;
  inner.graphs.variable = column;
  inner.carried.Add(column);
  Relation result = facts.reads_graph ? Join(std::move(input), child, inner, pending)
                                      : InEachGraph(child, column, inner);
  return column == name.variable ? std::move(result)
                                 : Unify(std::move(result), name.variable, column);
}

Relation Translator::InEachGraph(const Pattern& pattern, Variable graph, const Scope& scope) {
  Scope inner = scope;
  inner.context_id = builder_.NewVariable();
  Relation outer = scope.context ? builder_.ReplayOnce(*scope.context, scope.carried) : Relation();
  Relation rows = builder_.HashJoin(std::move(outer), builder_.Graphs(scope.graphs, graph));
  inner.context = builder_.Spool(builder_.Number(std::move(rows), *inner.context_id, true));
  inner.carried.Add(*inner.context_id);
  return Evaluate(pattern, inner);
}

}  // namespace atl
