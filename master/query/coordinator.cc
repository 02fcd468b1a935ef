#include "master/query/coordinator.h"

#include "atoll/node/control.pb.h"
#include "common/exec/plan/plan_codec.h"
#include "common/net/message.h"
#include "common/rdf/term_codec.h"
#include "master/query/profile/description.h"
#include "master/query/profile/measures.h"
#include "master/query/statements.h"
#include "master/sparql/parser.h"

namespace atl {
namespace {

// A query's ID is the master's epoch, then a count.
constexpr int kQueryCountBits = 40;

// The plans that are kept take at most this share of the memory for queries, and this much.
constexpr size_t kPlanCacheShare = 32;
constexpr size_t kMostPlanCacheBytes = size_t{32} << 20;

absl::StatusOr<std::string> InternForSlave(const node::Texts& request, TermSource& terms) {
  std::vector<TermView> asked;
  for (const std::string& encoded : request.texts()) {
    ByteReader in(encoded);
    asked.push_back(GetTerm(in));
  }
  std::vector<TermId> ids(asked.size());
  RETURN_IF_ERROR(terms.Intern(asked, ids));
  node::Numbers reply;
  for (const TermId id : ids) reply.add_numbers(Bits(id));
  return reply.SerializeAsString();
}

absl::StatusOr<std::string> ResolveForSlave(const node::Numbers& request, TermSource& terms) {
  std::vector<TermId> ids;
  for (const uint64_t bits : request.numbers()) ids.push_back(TermId{bits});
  TextArena arena;
  std::vector<TermView> resolved(ids.size());
  RETURN_IF_ERROR(terms.Resolve(ids, arena, resolved));
  node::Texts reply;
  for (const TermView& term : resolved) PutTerm(term, *reply.add_texts());
  return reply.SerializeAsString();
}

absl::StatusOr<sparql::Query> ParseWithDataset(const QueryRequest& request) {
  ASSIGN_OR_RETURN(sparql::Query query, sparql::ParseQuery(request.text, request.base));
  if (!request.default_graphs.empty() || !request.named_graphs.empty())
    query.dataset = {request.default_graphs, request.named_graphs};
  return query;
}

}  // namespace

Coordinator::Coordinator(Catalog& catalog, Cluster& cluster, Workspace& workspace,
                         const MasterOptions& options)
    : catalog_(catalog),
      cluster_(cluster),
      workspace_(workspace),
      options_(options),
      plans_(std::min(workspace.budget.limit() / kPlanCacheShare, kMostPlanCacheBytes)),
      last_query_(catalog.current()->record.epoch() << kQueryCountBits) {}

absl::Status Coordinator::Query(const QueryRequest& request, Cancellation& cancellation,
                                ResultSink& sink) {
  Job job = MakeJob(catalog_.current());
  job.timeout = std::min(request.timeout, options_.query_timeout);
  ASSIGN_OR_RETURN(job.query, PrepareRequest(request, *job.view));
  return Stream(std::move(job), cancellation, sink);
}

absl::StatusOr<QueryProfile> Coordinator::Explain(const QueryRequest& request, Insight insight,
                                                  Cancellation& cancellation) {
  Job job = MakeJob(catalog_.current());
  job.timeout = std::min(request.timeout, options_.query_timeout);
  ASSIGN_OR_RETURN(sparql::Query query, ParseWithDataset(request));
  const Notation notation(query, job.view->terms);
  ASSIGN_OR_RETURN(job.query, Prepare(std::move(query), *job.view, options_.union_default_graph,
                                      request.join_tree));
  const absl::Duration planning = absl::Now() - job.start;
  QueryProfile profile = DescribePlan(job.query.planned, options_.slaves, notation);
  profile.planning_ms = absl::ToDoubleMilliseconds(planning);
  if (insight == Insight::kPlan) return profile;

  job.profiled = true;
  const ResultKind kind = job.query.header.kind;
  ResultTimer timer(profile);
  const auto measure = [&](MasterExecution& execution, std::span<const Variable> outputs) {
    RETURN_IF_ERROR(StreamResults(execution, kind, outputs, timer));
    RETURN_IF_ERROR(timer.End());
    ASSIGN_OR_RETURN(const auto counters, execution.CollectCounters(cancellation));
    return AddMeasures(counters, profile);
  };
  const absl::Status status = Run(std::move(job), cancellation, measure);
  if (status.ok()) return profile;
  return cancellation.cancelled() ? cancellation.status() : status;
}

absl::Status Coordinator::Dump(const GraphSet& graphs, Cancellation& cancellation,
                               ResultSink& sink) {
  Job job = MakeJob(catalog_.current());
  ASSIGN_OR_RETURN(job.query, Prepare(SelectStatements(graphs), *job.view, false));
  job.query.header = {graphs.is_one_graph() ? ResultKind::kGraph : ResultKind::kDataset};
  return Stream(std::move(job), cancellation, sink);
}

absl::Status Coordinator::Solve(sparql::Query query, std::shared_ptr<const StoreVersion> version,
                                bool union_default_graph, Cancellation& cancellation,
                                SolutionSink sink) {
  Job job = MakeJob(std::move(version));
  ASSIGN_OR_RETURN(job.query, Prepare(std::move(query), *job.view, union_default_graph));
  return Run(std::move(job), cancellation,
             [&](Execution& execution, std::span<const Variable> outputs) {
               return StreamSolutions(execution, outputs, sink);
             });
}

Coordinator::Job Coordinator::MakeJob(std::shared_ptr<const StoreVersion> version) {
  return {std::make_shared<QueryView>(std::move(version), catalog_.dictionary(), workspace_.budget),
          absl::Now()};
}

absl::StatusOr<PreparedQuery> Coordinator::PrepareRequest(const QueryRequest& request,
                                                          QueryView& view) {
  if (std::optional<PreparedQuery> known = plans_.Find(request, view)) return *std::move(known);
  ASSIGN_OR_RETURN(sparql::Query query, ParseWithDataset(request));
  ASSIGN_OR_RETURN(
      PreparedQuery prepared,
      Prepare(std::move(query), view, options_.union_default_graph, request.join_tree));
  plans_.Keep(request, view, prepared);
  return prepared;
}

absl::Status Coordinator::Stream(Job job, Cancellation& cancellation, ResultSink& sink) {
  const ResultHeader header = std::move(job.query.header);
  RETURN_IF_ERROR(sink.Begin(header));
  return Run(std::move(job), cancellation,
             [&](Execution& execution, std::span<const Variable> outputs) {
               RETURN_IF_ERROR(StreamResults(execution, header.kind, outputs, sink));
               return sink.End();
             });
}

absl::Status Coordinator::Run(Job job, Cancellation& cancellation, Reader read) {
  const std::vector<Variable> outputs = std::move(job.query.planned.outputs);
  ASSIGN_OR_RETURN(const auto execution, Start(std::move(job), cancellation));
  absl::Status status = read(*execution, outputs);
  if (!status.ok() && execution->cancellation().cancelled())
    status = execution->cancellation().status();
  Finish(*execution, cancellation, status.ok());
  return status;
}

absl::StatusOr<std::shared_ptr<MasterExecution>> Coordinator::Start(Job job,
                                                                    Cancellation& cancellation) {
  ASSIGN_OR_RETURN(const ShardLinks links, cluster_.Reach(job.query.shards));
  Plan& plan = job.query.planned.plan;
  std::string& encoded = job.query.encoded;
  plan.now_micros = absl::ToUnixMicros(job.start);
  if (!encoded.empty()) AppendRun(plan.now_micros, job.profiled, encoded);
  Running running = {nullptr, &cancellation, job.start + job.timeout, job.timeout};
  bool alone = false;
  {
    const std::lock_guard starting(starting_);
    Execution::Setup setup = {++last_query_, kMasterPart, cluster_.size(), options_.tuning,
                              std::move(plan)};
    running.execution = std::make_shared<MasterExecution>(std::move(setup), workspace_,
                                                          std::move(job.view), links, options_);
    {
      const std::lock_guard lock(mutex_);
      running_[last_query_] = running;
      alone = running_.size() == 1;
    }
    running.execution->Tell(FrameKind::kStart, encoded);
  }
  MasterExecution& execution = *running.execution;
  if (alone && !encoded.empty()) execution.Attend(cluster_.transport());
  execution.Flush();
  running.request->SetListener(
      [&execution](const absl::Status& reason) { execution.Fail(reason); });
  for (ShardId shard = 0; shard < links.size(); ++shard) {
    if (links[shard] && links[shard]->closed()) {
      execution.Fail(cluster_.Blame(shard, absl::UnavailableError("the connection was lost")));
    }
  }
  Errands errands;
  execution.Start();
  errands.Run();
  return running.execution;
}

// A slave may still be working for a query that is complete. It hears with the next frame, or Tend.
void Coordinator::Finish(MasterExecution& execution, Cancellation& cancellation, bool complete) {
  execution.Leave();
  cancellation.SetListener(nullptr);
  {
    const std::lock_guard lock(mutex_);
    running_.erase(execution.query());
  }
  execution.Cancel(absl::CancelledError("the query ended"));
  execution.Tell(FrameKind::kCancel);
  if (!complete) execution.Flush();
}

void Coordinator::OnFrame(const std::shared_ptr<Link>& link, Frame frame) {
  if (frame.kind < FrameKind::kStart) {
    const uint64_t call = frame.id;
    const absl::Status spawned = workspace_.scheduler.Spawn(
        [this, link, frame = std::move(frame)] { link->Reply(frame.id, Answer(frame)); });
    if (!spawned.ok()) link->Reply(call, spawned);
  } else if (frame.kind == FrameKind::kFailed) {
    const std::lock_guard lock(mutex_);
    const auto found = running_.find(frame.id);
    if (found == running_.end() || frame.part >= cluster_.size()) return;
    const absl::Status status = DecodeStatus(frame.body);
    found->second.request->Cancel(
        absl::IsInvalidArgument(status) ? status : cluster_.Blame(frame.part, status));
  } else if (const std::shared_ptr<MasterExecution> execution = Find(frame.id)) {
    if (frame.kind == FrameKind::kCounters)
      return execution->TakeCounters(frame.part, std::move(frame.body));
    Frame close = {FrameKind::kClose, frame.id, frame.channel, kMasterPart};
    if (!execution->Deliver(std::move(frame))) link->Send(std::move(close));
  }
}

void Coordinator::OnShardLost(ShardId shard, const absl::Status& reason) {
  const std::lock_guard lock(mutex_);
  for (const auto& [query, running] : running_) {
    if (running.execution->Uses(shard)) running.request->Cancel(reason);
  }
}

bool Coordinator::Expects(ShardId shard) {
  const std::lock_guard lock(mutex_);
  if (running_.size() != 1) return !running_.empty();
  return running_.begin()->second.execution->Expects(shard);
}

void Coordinator::EndOverdue() {
  const absl::Time now = absl::Now();
  const std::lock_guard lock(mutex_);
  for (const auto& [query, running] : running_) {
    if (running.deadline > now) continue;
    running.request->Cancel(absl::DeadlineExceededError(
        Cat("the query ran past its timeout of ", absl::FormatDuration(running.timeout))));
  }
}

std::shared_ptr<MasterExecution> Coordinator::Find(uint64_t query) {
  const std::lock_guard lock(mutex_);
  const auto found = running_.find(query);
  return found == running_.end() ? nullptr : found->second.execution;
}

absl::StatusOr<std::string> Coordinator::Answer(const Frame& call) {
  const auto ended = [] { return absl::CancelledError("the query ended"); };
  if (call.kind == FrameKind::kIntern) {
    ASSIGN_OR_RETURN(const auto request, Parse<node::Texts>(call.body));
    const std::shared_ptr<MasterExecution> execution = Find(request.query());
    return execution ? InternForSlave(request, execution->terms()) : ended();
  }
  ASSIGN_OR_RETURN(const auto request, Parse<node::Numbers>(call.body));
  if (call.kind == FrameKind::kFetchLocals) {
    const std::shared_ptr<MasterExecution> execution = Find(request.query());
    return execution ? ResolveForSlave(request, execution->terms()) : ended();
  }
  const std::span keys(request.numbers().data(), request.numbers_size());
  ASSIGN_OR_RETURN(std::vector<std::string> blocks, catalog_.dictionary().ReadBlocks(keys));
  node::Texts reply;
  for (std::string& block : blocks) reply.add_texts(std::move(block));
  return reply.SerializeAsString();
}

}  // namespace atl
