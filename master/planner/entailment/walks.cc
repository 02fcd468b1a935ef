// Transitive properties, and what property paths need of reasoning.

#include "master/planner/entailment/entailer.h"

namespace atl {
namespace {

// A walk from at most this many nodes trades messages for rounds.
constexpr double kFewStarts = 100;

bool Follows(std::span<const Transition> transitions, TermId predicate) {
  return std::ranges::any_of(transitions, [predicate](const Transition& transition) {
    return std::ranges::binary_search(transition.predicates, predicate) != transition.negated;
  });
}

}  // namespace

// The ends of each run of one or more edges of the role, or of those below it.
Relation Entailer::Chain(const Seeds& seeds, Slot from, Role role, Slot to) {
  if (!seeds.Anchors(from) && seeds.Anchors(to)) {
    std::swap(from, to);
    role = role.Inverted();
  }
  const Slot start = from.is_variable() ? from : NewSlot();
  const Slot end = to.is_variable() ? to : NewSlot();
  PlanNode closure = {.op = Operator::kClosure,
                      .keys = {start.variable, end.variable},
                      .graphs = seeds.graphs,
                      .accepting = {false, true}};
  const std::vector<Role> roles = ontology_.subroles.Below(role);
  Charge(roles.size());
  for (const bool inverse : {false, true}) {
    Transition edge = {.to = 1, .inverse = inverse};
    for (const Role below : roles) {
      if (below.inverse == inverse) edge.predicates.push_back(below.property);
    }
    if (edge.predicates.empty()) continue;
    for (edge.from = 0; edge.from < 2; ++edge.from) closure.transitions.push_back(edge);
  }
  Relation starts = ChainStarts(seeds, from, closure);
  closure.eager = seeds.Anchors(from) && starts.rows <= kFewStarts;
  Relation ends = Walk(std::move(starts), std::move(closure));
  if (to.is_variable()) return ends;
  return builder_.HashJoin(std::move(ends), WithValue({}, end, to.constant), {JoinKind::kSemi});
}

Relation Entailer::ChainStarts(const Seeds& seeds, Slot from, const PlanNode& closure) {
  const Slot start = {.variable = closure.keys[0]};
  if (seeds.Anchors(from)) {
    Relation starts = from.is_variable() ? Sow(seeds, {from}) : WithValue({}, start, from.constant);
    return seeds.graphs.variable ? InEachGraph(std::move(starts), seeds.graphs) : starts;
  }
  Branches branches;
  for (const Transition& edge : closure.transitions) {
    if (edge.from != 0) continue;
    SlotTriple stored = {start, {}, NewSlot()};
    if (edge.inverse) std::swap(stored[0], stored[2]);
    Mapping mapping;
    for (const TermId predicate : edge.predicates) mapping.emplace_back(predicate, type_);
    branches.push_back(Select({seeds.graphs}, stored, 1, {type_}, std::move(mapping)));
  }
  AddUnstoredStarts(closure.transitions, start.variable, seeds.graphs, branches);
  return Unite(std::move(branches), {start}, seeds.graphs);
}

Relation Entailer::Walk(Relation starts, PlanNode closure) {
  const SlotTriple triple = {NewSlot(), NewSlot(), NewSlot()};
  Branches unstored = UnstoredTriples(closure.transitions, triple, closure.graphs);
  if (unstored.empty()) return builder_.Closure(std::move(starts), std::move(closure));
  for (const Slot& slot : triple) closure.keys.push_back(slot.variable);
  Relation edges = Unite(std::move(unstored), {triple[0], triple[1], triple[2]}, closure.graphs);
  return builder_.Closure(std::move(starts), std::move(closure), builder_.Thin(std::move(edges)));
}

Entailer::Branches Entailer::UnstoredTriples(std::span<const Transition> transitions,
                                             const SlotTriple& triple, const GraphScope& graphs) {
  Branches branches;
  const auto wanted = [&](TermId predicate) { return Follows(transitions, predicate); };
  if (wanted(type_)) AddTypes({graphs}, triple, branches);
  Mapping fixed;
  for (const auto& [property, values] : ontology_.fixed_values) {
    if (wanted(property)) fixed.emplace_back(property, property);
  }
  std::ranges::sort(fixed);
  AddFixedValues({graphs}, triple, fixed, branches);
  AddSchema(triple, wanted, graphs, branches);
  return branches;
}

void Entailer::AddUnstoredStarts(std::span<const Transition> transitions, Variable node,
                                 const GraphScope& graphs, Branches& branches) {
  for (const bool inverse : {false, true}) {
    std::vector<Transition> first;
    for (const Transition& transition : transitions) {
      if (transition.from == 0 && transition.inverse == inverse) first.push_back(transition);
    }
    SlotTriple triple = {NewSlot(), NewSlot(), NewSlot()};
    const Slot start = triple[inverse ? 2 : 0] = {.variable = node};
    Branches unstored = UnstoredTriples(first, triple, graphs);
    if (!unstored.empty()) branches.push_back(Unite(std::move(unstored), {start}, graphs));
  }
}

Relation Entailer::UnstoredNodes(Variable node, const GraphScope& graphs) {
  const Slot slot = {.variable = node};
  Rows named;
  for (const TermId type : ontology_.classes) named.push_back({type, type_, type_});
  for (const TermId property : ontology_.properties) named.push_back({property, type_, type_});
  Charge(named.size());
  Branches branches;
  branches.push_back(InEachGraph(Table({slot, {type_}, {type_}}, named), graphs));
  Mapping fixed;
  for (const auto& [property, values] : ontology_.fixed_values) fixed.emplace_back(property, type_);
  std::ranges::sort(fixed);
  AddFixedValues({graphs}, {NewSlot(), {type_}, slot}, fixed, branches);
  return Unite(std::move(branches), {slot}, graphs);
}

}  // namespace atl
