// Property paths with *, + or ?. Normalize has turned the others into joins and unions.

#include "master/planner/translator.h"

namespace atl {
namespace {

// A step with more predicates starts from every node.
constexpr size_t kMostStartScans = 256;

VariableSet WithGraph(VariableSet variables, const Scope& scope) {
  if (scope.graphs.variable) variables.Add(*scope.graphs.variable);
  return variables;
}

}  // namespace

// EXISTS puts an outer term in its variable's place, and a path of no edges leads from a term to
// itself even if the graph lacks it. Those solutions are made apart from the walk's.
Relation Translator::JoinPath(Relation input, const sparql::PathPattern& path, const Scope& scope) {
  const std::array ends = {SlotOf(path.subject), SlotOf(path.object)};
  Expression outer = Call(Function::kCoalesce, {});
  for (const Slot& end : ends) {
    if (!scope.carried.Has(end.variable)) continue;
    const auto copy = scope.outer_copies.find(end.variable);
    outer.arguments.push_back(
        VariableExpression(copy != scope.outer_copies.end() ? copy->second : end.variable));
  }
  if (outer.arguments.empty() || !std::ranges::all_of(ends, &Slot::is_variable) ||
      !LeadsAnyTermToItself(path.path)) {
    return WalkFrom(std::move(input), path, scope);
  }
  const Variable term = builder_.NewVariable();
  const Spooled spooled = builder_.Spool(builder_.Extend(std::move(input), term, std::move(outer)));
  const Expression given = Call(Function::kBound, {VariableExpression(term)});
  const Expression stays = Call(Function::kSameTerm, {VariableExpression(ends[0].variable),
                                                      VariableExpression(ends[1].variable)});
  std::vector<Relation> branches;
  branches.push_back(
      builder_.Filter(WalkFrom(builder_.Replay(spooled), path, scope),
                      {Call(Function::kNot, {Call(Function::kAnd, {given, stays})})}));
  Relation unmoved = builder_.Filter(builder_.Replay(spooled), {given});
  unmoved.certain.Add(term);
  for (const Slot& end : ends) unmoved = Unify(std::move(unmoved), end.variable, term);
  branches.push_back(std::move(unmoved));
  return builder_.Union(std::move(branches));
}

Relation Translator::WalkFrom(Relation input, const sparql::PathPattern& path, const Scope& scope) {
  Slot from = SlotOf(path.subject);
  Slot to = SlotOf(path.object);
  const auto anchor = [&](const Slot& slot) {
    return !slot.is_variable() ? 2 : input.certain.Has(slot.variable) ? 1 : 0;
  };
  const bool inverse = anchor(to) > anchor(from);
  if (inverse) std::swap(from, to);
  const auto id_of_step = [this](const std::string& iri) {
    const TermId predicate = IdOf(TermView::Iri(iri));
    if (entailer_) entailer_->NoteStep(predicate);
    return predicate;
  };
  absl::StatusOr<Automaton> automaton =
      BuildAutomaton(path.path, inverse, id_of_step, entailer_ ? context_.ontology : nullptr);
  builder_.Fail(automaton.status());
  if (!automaton.ok()) return input;

  const Variable start = from.is_variable() ? from.variable : builder_.NewVariable();
  Relation starts;
  if (anchor(from) == 0) {
    starts = AllStarts(*automaton, start, scope);
  } else {
    if (from.is_variable() || scope.graphs.variable) {
      const Spooled spooled = builder_.Spool(std::move(input));
      starts = builder_.ReplayOnce(spooled, WithGraph({start}, scope));
      input = builder_.Replay(spooled);
    }
    if (!from.is_variable())
      starts = builder_.HashJoin(std::move(starts), TableOf(start, {from.constant}));
    // Between two variables, a path of no edges holds only for the graph's own nodes.
    if (automaton->accepting[0] && (from.is_variable() || !LeadsAnyTermToItself(path.path))) {
      starts = KeepGraphNodes(std::move(starts), start, scope);
    }
  }
  const bool end_is_fixed = !to.is_variable() || to == from;
  const Variable end = end_is_fixed ? builder_.NewVariable() : to.variable;
  PlanNode closure = ClosureOf(*std::move(automaton), start, end, scope);
  Relation ends = entailer_ ? entailer_->Walk(std::move(starts), std::move(closure))
                            : builder_.Closure(std::move(starts), std::move(closure));
  if (end_is_fixed) {
    Expression fixed = to.is_variable() ? VariableExpression(start) : ConstantOf(to.constant);
    ends = builder_.Filter(
        std::move(ends), {Call(Function::kSameTerm, {VariableExpression(end), std::move(fixed)})});
  }
  return builder_.HashJoin(std::move(input), std::move(ends));
}

// Every node that a walk can start from, perhaps more than once.
Relation Translator::AllStarts(const Automaton& automaton, Variable start, const Scope& scope) {
  std::vector<Relation> scans;
  const auto scan = [&](bool inverse, TermId predicate) {
    SlotTriple pattern = {{{.variable = start},
                           {predicate, builder_.NewVariable()},
                           {.variable = builder_.NewVariable()}}};
    if (inverse) std::swap(pattern[0], pattern[2]);
    scans.push_back(
        builder_.Restrict(builder_.Match({}, {pattern, scope.graphs}), WithGraph({start}, scope)));
    builder_.Expect(scans.back(), context_.statistics.Estimate(pattern).distinct[inverse ? 2 : 0]);
  };
  if (automaton.accepting[0]) {
    scan(false, kUnbound);
    scan(true, kUnbound);
    if (entailer_) scans.push_back(entailer_->UnstoredNodes(start, scope.graphs));
  } else {
    for (const Transition& transition : automaton.transitions) {
      if (transition.from != 0) continue;
      if (transition.negated || transition.predicates.size() > kMostStartScans) {
        scan(transition.inverse, kUnbound);
      } else {
        for (const TermId predicate : transition.predicates) scan(transition.inverse, predicate);
      }
    }
    if (entailer_) entailer_->AddUnstoredStarts(automaton.transitions, start, scope.graphs, scans);
  }
  return builder_.Union(std::move(scans));
}

// Most starts are subjects, which their owner knows. Only the rest are shown to every shard.
Relation Translator::KeepGraphNodes(Relation starts, Variable start, const Scope& scope) {
  const VariableSet variables = starts.possible;
  const Slot node = {.variable = start};
  const Slot predicate = {.variable = builder_.NewVariable()};
  const Slot other = {.variable = builder_.NewVariable()};
  const Variable is_subject = builder_.NewVariable();
  const Spooled marked = builder_.Spool(
      builder_.Match(builder_.Distinct(std::move(starts), Reader::kSlaves),
                     {{node, predicate, other}, scope.graphs}, {JoinKind::kMark, is_subject}));
  std::vector<Relation> nodes;
  nodes.push_back(builder_.Filter(builder_.Replay(marked), {VariableExpression(is_subject)}));
  Relation rest = builder_.Filter(builder_.Replay(marked),
                                  {Call(Function::kNot, {VariableExpression(is_subject)})});
  nodes.push_back(builder_.Match(std::move(rest), {{other, predicate, node}, scope.graphs}));
  if (entailer_) {
    nodes.push_back(builder_.HashJoin(
        builder_.Replay(marked), entailer_->UnstoredNodes(start, scope.graphs), {JoinKind::kSemi}));
  }
  return builder_.Restrict(builder_.Union(std::move(nodes)), variables);
}

PlanNode Translator::ClosureOf(Automaton automaton, Variable start, Variable end,
                               const Scope& scope) {
  return {.op = Operator::kClosure,
          .keys = {start, end},
          .graphs = scope.graphs,
          .transitions = std::move(automaton.transitions),
          .accepting = std::move(automaton.accepting)};
}

}  // namespace atl
