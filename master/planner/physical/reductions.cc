// The operators that each shard runs on its own rows first, so that less crosses the network.

#include "master/planner/physical/plan_builder.h"

namespace atl {
namespace {

double EstimateGroups(const Relation& input, const VariableSet& keys) {
  double groups = 1;
  for (const Variable key : keys) groups = std::min(groups * input.DomainOf(key), input.rows);
  return groups;
}

bool GroupsAreTogether(const Relation& input, const VariableSet& keys) {
  return input.site != kEveryShard || !(keys & (input.located_by | input.at_origin)).empty();
}

}  // namespace

Relation PlanBuilder::Distinct(Relation input, Reader reader) {
  const VariableSet keys = input.possible;
  const double groups = EstimateGroups(input, keys);
  if (!GroupsAreTogether(input, keys)) {
    input = Collect(Thin(std::move(input)), keys, groups, reader);
  }
  input.rows = groups;
  return Above(std::move(input), {.op = Operator::kGroup, .keys = keys.list()});
}

Relation PlanBuilder::Thin(Relation input) {
  PlanNode node = {.op = Operator::kGroup, .keys = input.possible.list(), .stage = Stage::kPartial};
  return Above(std::move(input), std::move(node));
}

Relation PlanBuilder::Group(Relation input, PlanNode group, Reader reader) {
  const VariableSet keys(group.keys);
  const double groups = EstimateGroups(input, keys);
  const auto keep_keys = [&](Relation& relation) {
    NodeOf(relation);
    for (VariableSet* set :
         {&relation.possible, &relation.certain, &relation.located_by, &relation.at_origin}) {
      *set = *set & keys;
    }
    relation.rows = groups;
  };
  if (!GroupsAreTogether(input, keys)) {
    PlanNode partial = group;
    partial.stage = Stage::kPartial;
    keep_keys(input);
    input = Collect(Above(std::move(input), std::move(partial)), keys, groups, reader);
    group.stage = Stage::kFinal;
  }
  keep_keys(input);
  for (const Aggregate& aggregate : group.aggregates) {
    input.possible.Add(aggregate.result);
    if (aggregate.function <= AggregateFunction::kCount) input.certain.Add(aggregate.result);
  }
  return Above(std::move(input), std::move(group));
}

Relation PlanBuilder::Sort(Relation input, std::vector<SortKey> order, uint64_t limit) {
  const bool merges = input.site == kEveryShard;
  const auto sorters = static_cast<double>(merges ? placement_.shard_count() : 1);
  input.rows = std::min(input.rows, static_cast<double>(limit) * sorters);
  input = Above(std::move(input), {.op = Operator::kSort,
                                   .stage = merges ? Stage::kPartial : Stage::kWhole,
                                   .limit = limit,
                                   .order = std::move(order)});
  return merges ? Exchange(std::move(input), kMasterPart, Route::kMerge, {}) : input;
}

Relation PlanBuilder::Slice(Relation input, uint64_t offset, uint64_t limit,
                            std::optional<Variable> partition) {
  if (input.site == kEveryShard) {
    if (limit != kNoLimit) {
      const auto shards = static_cast<double>(placement_.shard_count());
      if (!partition)
        input.rows = std::min(input.rows, static_cast<double>(offset + limit) * shards);
      input = Above(std::move(input),
                    {.op = Operator::kSlice, .marker = partition, .limit = offset + limit});
    }
    input = Gather(std::move(input), kMasterPart);
  }
  if (!partition) input.rows = std::min(input.rows, static_cast<double>(limit));
  return Above(std::move(input),
               {.op = Operator::kSlice, .marker = partition, .offset = offset, .limit = limit});
}

}  // namespace atl
