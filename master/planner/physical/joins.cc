#include "master/planner/physical/plan_builder.h"

namespace atl {
namespace {

constexpr double kEndsAStart = 10;

// As many rows as are better stored than streamed.
constexpr double kFewRows = 4000;

// What a join leaves of `left`, where the other side has `possible` and `certain` variables.
void Widen(Relation& left, const VariableSet& possible, const VariableSet& certain,
           const JoinSpec& join) {
  if (join.kind == JoinKind::kInner || join.kind == JoinKind::kLeft)
    left.possible = left.possible | possible;
  if (join.kind == JoinKind::kInner) left.certain = left.certain | certain;
  if (join.kind == JoinKind::kSemi || join.kind == JoinKind::kAnti) left.rows /= 2;
  if (join.marker) {
    left.possible.Add(*join.marker);
    left.certain.Add(*join.marker);
  }
}

}  // namespace

Relation PlanBuilder::Match(Relation input, Lookup lookup, JoinSpec join) {
  VariableSet variables;
  for (const Slot& slot : lookup.pattern) {
    if (slot.is_variable()) variables.Add(slot.variable);
  }
  if (lookup.graphs.variable) variables.Add(*lookup.graphs.variable);

  const Slot subject = lookup.pattern[0];
  const Site site = subject.is_variable() ? EveryShard() : placement_.ShardOf(subject.constant);
  PlanNode node = {.op = Operator::kMatch,
                   .marker = join.marker,
                   .join = join.kind,
                   .patterns = {lookup.pattern},
                   .graphs = std::move(lookup.graphs),
                   .ranges = std::move(lookup.ranges)};
  if (lookup.ranged) node.keys = {*lookup.ranged};
  if (lookup.trait) node.patterns.push_back(*lookup.trait);
  node.ticks = lookup.ticks;
  for (const Variable variable : variables) {
    if (input.possible.Has(variable) && !input.certain.Has(variable))
      node.loose.push_back(variable);
  }
  const Structure* copy = CopyFor(input, lookup.pattern);
  if (input.node || join.kind != JoinKind::kInner) {
    if (copy != nullptr) {
      node.structure = copy->id;
    } else if (subject.is_variable() && input.certain.Has(subject.variable)) {
      input = RouteBy(std::move(input), subject.variable);
    } else if (site != kEveryShard || !ScanEverywhere(input)) {
      input = Gather(std::move(input), site);
    }
    node.inputs = {NodeOf(input)};
  }
  if (copy == nullptr) input.site = site;
  if (copy == nullptr && subject.is_variable()) input.located_by.Add(subject.variable);
  Widen(input, variables, variables, join);
  return Add(std::move(node), std::move(input));
}

Relation PlanBuilder::HashJoin(Relation left, Relation right, JoinSpec join,
                               std::vector<Expression> conditions) {
  const bool inner = join.kind == JoinKind::kInner;
  if (inner && (!left.node || !right.node))
    return Filter(left.node ? std::move(left) : std::move(right), std::move(conditions));
  if (inner && right.rows > left.rows && !join.hashes_right) std::swap(left, right);
  const VariableSet keys = left.certain & right.certain;
  const VariableSet loose = (left.possible & right.possible) - keys;
  double rows = left.rows * right.rows;
  for (const Variable key : keys | loose) rows /= std::max(left.DomainOf(key), right.DomainOf(key));

  Colocate(left, right, keys, inner);
  PlanNode node = {.op = Operator::kHashJoin,
                   .inputs = {NodeOf(left), NodeOf(right)},
                   .keys = keys.list(),
                   .loose = loose.list(),
                   .marker = join.marker,
                   .join = join.kind,
                   .expressions = std::move(conditions)};
  if (inner || join.kind == JoinKind::kLeft) {
    for (const Variable variable : right.possible)
      left.NarrowDomain(variable, right.DomainOf(variable));
    left.rows = inner ? rows : std::max(left.rows, rows);
  }
  if (inner) {
    left.located_by = left.located_by | right.located_by;
    left.at_origin = left.at_origin | right.at_origin;
  }
  Widen(left, right.possible, right.certain, join);
  return Add(std::move(node), std::move(left));
}

Relation PlanBuilder::Closure(Relation starts, PlanNode closure, std::optional<Relation> triples) {
  const Variable end = closure.keys[1];
  const bool few = closure.eager;
  starts = few && IsConstant(starts) ? Gather(std::move(starts), EveryShard())
                                     : RouteBy(std::move(starts), closure.keys[0]);
  closure.inputs = {NodeOf(starts)};
  if (triples) {
    Relation placed = RouteBy(*std::move(triples), closure.keys[2]);
    closure.inputs.push_back(NodeOf(placed));
  }
  starts.possible.Add(end);
  starts.certain.Add(end);
  starts.rows *= kEndsAStart;
  starts.located_by = {end};
  starts.at_origin = {};
  return Isolate(Add(std::move(closure), std::move(starts)), end, few);
}

Relation PlanBuilder::Classify(Relation input, PlanNode test) {
  const Variable node = test.keys[0];
  const bool in_step = test.criteria.needs_peers() && placement_.shard_count() > 1;
  const bool few = input.rows <= kFewRows;
  input = Above(RouteBy(std::move(input), node), std::move(test));
  return in_step ? Isolate(std::move(input), node, few) : input;
}

// Shards that work in step must each run their operator whatever its reader wants. This makes it a
// fragment, which always runs. The rows are on the owners of `key`, so none crosses the network. A
// spool saves the exchange's end markers too, but holds every row.
Relation PlanBuilder::Isolate(Relation input, Variable key, bool few) {
  if (few) return Replay(Spool(std::move(input)));
  return Exchange(std::move(input), EveryShard(), Route::kByKeys, {key});
}

}  // namespace atl
