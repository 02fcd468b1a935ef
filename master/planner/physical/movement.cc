// Chooses the exchanges.

#include <limits>

#include "master/planner/physical/plan_builder.h"

namespace atl {
namespace {

// An exchange takes about as long as sending this many rows.
constexpr double kHopRows = 4000;

// Work on the master is dearer than work on a slave, since no more masters can be added.
constexpr double kMasterPenalty = 4;

// As many groups as the master finishes itself.
constexpr double kFewGroups = 4000;

}  // namespace

bool PlanBuilder::IsConstant(const Relation& relation) const {
  return relation.site == kMasterPart &&
         (!relation.node || plan_.nodes[*relation.node].op == Operator::kValues);
}

Relation PlanBuilder::Exchange(Relation input, Site site, Route route, std::vector<Variable> keys) {
  const NodeId below = NodeOf(input);
  const bool travels_in_plan = IsConstant(input) && route != Route::kToOrigin && keys.size() <= 1;
  input.site = site;
  input.located_by = route == Route::kByKeys && keys.size() == 1 ? VariableSet(keys) & input.certain
                                                                 : VariableSet();
  input.at_origin = route == Route::kToOrigin ? VariableSet(keys) : VariableSet();
  if (!travels_in_plan) {
    return Above(std::move(input),
                 {.op = Operator::kExchange, .keys = std::move(keys), .route = route});
  }
  plan_.nodes[below].site = site;
  if (!keys.empty()) plan_.nodes[below].marker = keys[0];
  return input;
}

Relation PlanBuilder::Gather(Relation input, Site site) {
  if (input.site == site && site != kEveryShard) return input;
  return Exchange(std::move(input), site, Route::kToAll, {});
}

Relation PlanBuilder::RouteBy(Relation input, Variable key) {
  if (EveryShard() != kEveryShard) return Gather(std::move(input), EveryShard());
  if (input.site == kEveryShard && input.located_by.Has(key)) return input;
  return Exchange(std::move(input), kEveryShard, Route::kByKeys, {key});
}

// Brings together the rows that agree in `keys`.
Relation PlanBuilder::Collect(Relation input, const VariableSet& keys, double groups,
                              Reader reader) {
  if (keys.empty() || (reader == Reader::kMaster && groups <= kFewGroups))
    return Gather(std::move(input), kMasterPart);
  return Exchange(std::move(input), kEveryShard, Route::kByKeys, keys.list());
}

// Afterwards every left row is where all its matches are, and the result is located as `left` says.
void PlanBuilder::Colocate(Relation& left, Relation& right, const VariableSet& keys,
                           bool symmetric) {
  const VariableSet row_ids = keys & left.at_origin;
  if (left.site == right.site &&
      (left.site != kEveryShard || !(row_ids & right.at_origin).empty() ||
       !(keys & left.located_by & right.located_by).empty())) {
    return;
  }
  if (!row_ids.empty() && !symmetric) {
    right = left.site == kEveryShard
                ? Exchange(std::move(right), kEveryShard, Route::kToOrigin, {*row_ids.begin()})
                : Gather(std::move(right), left.site);
    return;
  }
  const auto move_cost = [&](const Relation& moved, double copies) {
    return moved.rows * copies + (IsConstant(moved) ? 0 : kHopRows);
  };
  const auto copy_cost = [&](const Relation& moved, const Relation& staying) {
    if (staying.site == kEveryShard)
      return move_cost(moved, static_cast<double>(placement_.shard_count()));
    return move_cost(moved, staying.site == kMasterPart ? kMasterPenalty : 2) +
           (IsConstant(staying) ? kHopRows : 0);
  };
  const double copy_right = copy_cost(right, left);
  const double copy_left =
      symmetric ? copy_cost(left, right) : std::numeric_limits<double>::infinity();
  double best = std::min(copy_right, copy_left);
  std::optional<Variable> divider;
  for (const Variable key : keys) {
    const auto route_cost = [&](const Relation& side) {
      return side.located_by.Has(key) ? 0 : move_cost(side, 1);
    };
    // Few values would leave shards idle.
    const double skew =
        left.DomainOf(key) < static_cast<double>(placement_.shard_count()) * 8 ? 4 : 1;
    const double cost = (route_cost(left) + route_cost(right)) * skew;
    if (cost > best) continue;
    best = cost;
    divider = key;
  }
  if (divider) {
    left = RouteBy(std::move(left), *divider);
    right = RouteBy(std::move(right), *divider);
  } else if (!symmetric || copy_right <= copy_left) {
    right = Gather(std::move(right), left.site);
  } else {
    left = Gather(std::move(left), right.site);
  }
}

}  // namespace atl
