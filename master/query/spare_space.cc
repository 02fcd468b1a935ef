// The coordinator's part in the space optimiser: the queries that fill spare space, and what other
// queries take from it and tell of themselves.

#include "common/base/status.h"
#include "master/planner/analysis.h"
#include "master/query/coordinator.h"
#include "master/query/stored_result.h"

namespace atl {
namespace {

bool Varies(const Expression& expression) {
  return atl::Varies(expression.function) || expression.function == Function::kNow ||
         std::ranges::any_of(expression.arguments,
                             [](const Expression& argument) { return Varies(argument); });
}

bool Varies(const PlanNode& node) {
  const auto varies = [](const Expression& expression) { return Varies(expression); };
  return node.op == Operator::kService || std::ranges::any_of(node.expressions, varies) ||
         std::ranges::any_of(node.aggregates, varies, &Aggregate::argument) ||
         std::ranges::any_of(node.order, varies, &SortKey::expression);
}

// Unbound stands for all.
std::vector<TermId> PredicatesOf(const Plan& plan) {
  std::vector<TermId> predicates;
  for (const PlanNode& node : plan.nodes) {
    if (node.op == Operator::kMatch) predicates.push_back(node.patterns[0][1].constant);
    if (node.op == Operator::kGraphs) predicates.push_back(kUnbound);
    for (const Transition& edge : node.transitions) {
      predicates.insert(predicates.end(), edge.predicates.begin(), edge.predicates.end());
      if (edge.negated) predicates.push_back(kUnbound);
    }
  }
  return predicates;
}

}  // namespace

Coordinator::Job Coordinator::MakeJob(const Chore& chore) {
  Job job = MakeJob(chore.version, chore.sight);
  job.timeout = chore.timeout;
  job.team = chore.team;
  job.may_abandon = false;
  return job;
}

absl::Status Coordinator::RunJoin(const JoinTask& task, const Chore& chore, SolutionSink sink) {
  Job job = MakeJob(chore);
  ASSIGN_OR_RETURN(job.query, Prepare(task, *job.view));
  return RunForSolutions(job, chore.cancellation, sink);
}

absl::StatusOr<std::vector<TermId>> Coordinator::Record(const QueryRequest& request,
                                                        const Chore& chore, StoredResult& result) {
  Job job = MakeJob(chore);
  ASSIGN_OR_RETURN(job.query, PrepareRequest(request, job, chore.cancellation));
  const Plan& plan = job.query.planned.plan;
  if (std::ranges::any_of(plan.nodes, [](const PlanNode& node) { return Varies(node); }))
    return absl::InvalidArgumentError("its result may differ each time");
  // A term that the store lacks has taken its patterns out of the plan, and any write may bring it.
  const bool reads_all = request.reasoning || !job.view->terms.Locals().empty();
  std::vector<TermId> predicates = reads_all ? std::vector{kUnbound} : PredicatesOf(plan);
  result.warnings = job.query.warnings;
  RETURN_IF_ERROR(result.Begin(job.query.header));
  RETURN_IF_ERROR(
      Run(job, chore.cancellation, [&](Execution& execution, std::span<const Variable> outputs) {
        return StreamResults(execution, result.header().kind, outputs, result);
      }));
  return predicates;
}

// A further attempt gets none, since it may follow from a replica that lacks the structures.
void Coordinator::OfferSpareSpace(const QueryRequest& request, Job& job) {
  if (job.attempt > 1) return;
  QueryView& view = *job.view;
  view.spare = spare_.AccessFor(*view.version, view.sight.get());
  if (view.spare && view.spare->labels) job.result_key = ResultKeyOf(request, *view.spare->labels);
}

const Structure* Coordinator::StoredResultFor(const Job& job) {
  const std::optional<SpareAccess>& spare = job.view->spare;
  return spare && job.result_key ? spare->FindResult(*job.result_key) : nullptr;
}

absl::Status Coordinator::Replay(const Structure& stored, const QueryRequest& request, Job& job,
                                 const Cancellation& cancellation, ResultSink& sink) {
  spare_.Tell({std::make_shared<Footprint>(Footprint{.used = {stored.id}})});
  const std::shared_ptr<const StoredResult> result = stored.result;
  job.view.reset();  // A slow client must not keep other structures, or the version.
  if (request.warn) std::ranges::for_each(result->warnings, std::cref(request.warn));
  RETURN_IF_ERROR(sink.Begin(result->header()));
  return result->Replay(sink, [&] {
    return absl::Now() - job.start > job.timeout ? Overdue(job.timeout) : cancellation.status();
  });
}

std::optional<Observation> Coordinator::Observe(const QueryRequest& request, const Job& job) {
  const std::optional<SpareAccess>& spare = job.view->spare;
  if (!spare || !job.query.planned.footprint) return std::nullopt;
  Observation observation = {.footprint = job.query.planned.footprint};
  if (!spare->inventory->records || request.tracking.quiet) return observation;
  observation.recorded = true;
  observation.sight = job.view->sight;
  observation.labels = spare->labels;
  if (job.result_key) {
    observation.request = QuestionOf(request);
    observation.result_key = *job.result_key;
  }
  return observation;
}

// True if the team has every structure that the plan reads.
bool Coordinator::HoldsStructures(const QueryTeam& team, const Job& job) {
  const std::optional<SpareAccess>& spare = job.view->spare;
  if (!spare || std::ranges::count(job.query.planned.plan.nodes, 0, &PlanNode::structure) ==
                    std::ssize(job.query.planned.plan.nodes))
    return true;
  const ClusterLayout& layout = *job.view->version->layout;
  for (ShardId shard = 0; shard < team.links.size(); ++shard) {
    const std::shared_ptr<Link>& link = team.links[shard];
    if (link && link != spare->inventory->links[layout.IdOf(shard, team.copies[shard])])
      return false;
  }
  return true;
}

}  // namespace atl
