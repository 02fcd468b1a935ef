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

PlanningContext ContextOf(QueryView& view) {
  return {.statistics = *view.version->statistics,
          .placement = view.version->placement,
          .terms = view.terms,
          .spare = view.spare ? &*view.spare : nullptr};
}

PreparedQuery Encode(PreparedQuery prepared, const StoreVersion& version) {
  prepared.shards = ShardsOf(prepared.planned.plan, version.views.size());
  if (std::ranges::count(prepared.shards, true) > 0)
    prepared.encoded = EncodePlan(prepared.planned.plan, ViewsOf(version));
  return prepared;
}

}  // namespace

absl::StatusOr<PreparedQuery> Prepare(sparql::Query query, QueryView& view,
                                      bool union_default_graph, JoinTree join_tree,
                                      const reasoning::Ontology* ontology) {
  PlanningContext context = ContextOf(view);
  context.union_default_graph = union_default_graph;
  context.join_tree = join_tree;
  context.ontology = ontology;
  PreparedQuery prepared = {HeaderOf(query)};
  ASSIGN_OR_RETURN(prepared.planned, PlanQuery(std::move(query), context));
  if (ontology != nullptr) prepared.warnings = ontology->warnings;
  return Encode(std::move(prepared), *view.version);
}

absl::StatusOr<PreparedQuery> Prepare(const JoinTask& task, QueryView& view) {
  PreparedQuery prepared;
  ASSIGN_OR_RETURN(prepared.planned, PlanJoin(task, ContextOf(view)));
  return Encode(std::move(prepared), *view.version);
}

}  // namespace atl
