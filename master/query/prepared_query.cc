#include "master/query/prepared_query.h"

#include "common/base/status.h"
#include "common/exec/plan/plan_codec.h"

namespace atl {
namespace {

ResultHeader HeaderOf(const sparql::Query& query) {
  if (query.form == sparql::Query::Form::kAsk) return {ResultKind::kBoolean};
  if (query.form != sparql::Query::Form::kSelect) return {ResultKind::kGraph};
  ResultHeader header;
  for (const Variable variable : query.selected)
    header.variables.push_back(query.variable_names[static_cast<size_t>(variable)]);
  return header;
}

std::vector<bool> ShardsOf(const Plan& plan, size_t shard_count) {
  std::vector<bool> shards(shard_count);
  for (const PlanNode& node : plan.nodes) {
    if (node.site == kEveryShard) return std::vector<bool>(shard_count, true);
    if (node.site != kMasterPart) shards[node.site] = true;
  }
  return shards;
}

std::vector<uint64_t> ViewsOf(const StoreVersion& version) {
  std::vector<uint64_t> views;
  views.reserve(version.views.size());
  for (const View& view : version.views) views.push_back(*view);
  return views;
}

}  // namespace

absl::StatusOr<PreparedQuery> Prepare(sparql::Query query, QueryView& view,
                                      bool union_default_graph, JoinTree join_tree,
                                      const reasoning::Ontology* ontology) {
  const StoreVersion& version = *view.version;
  PreparedQuery prepared = {HeaderOf(query)};
  ASSIGN_OR_RETURN(prepared.planned,
                   PlanQuery(std::move(query), {*version.statistics, version.placement, view.terms,
                                                union_default_graph, join_tree, ontology}));
  if (ontology != nullptr) prepared.warnings = ontology->warnings;
  prepared.shards = ShardsOf(prepared.planned.plan, version.views.size());
  if (std::ranges::count(prepared.shards, true) > 0)
    prepared.encoded = EncodePlan(prepared.planned.plan, ViewsOf(version));
  return prepared;
}

}  // namespace atl
