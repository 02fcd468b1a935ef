#include "master/query/coordinator.h"

#include "atoll/node/control.pb.h"
#include "common/exec/plan/plan_codec.h"
#include "common/net/message.h"
#include "common/rdf/term_codec.h"
#include "master/query/statements.h"
#include "master/sparql/parser.h"

namespace atl {
namespace {

// A query's ID is the master's epoch, then a count.
constexpr int kQueryCountBits = 40;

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

}  // namespace

Coordinator::Coordinator(Catalog& catalog, Cluster& cluster, Workspace& workspace,
                         const MasterOptions& options)
    : catalog_(catalog),
      cluster_(cluster),
      workspace_(workspace),
      options_(options),
      last_query_(catalog.current()->record.epoch() << kQueryCountBits) {}

absl::Status Coordinator::Query(const QueryRequest& request, Cancellation& cancellation,
                                ResultSink& sink) {
  ASSIGN_OR_RETURN(sparql::Query query, sparql::ParseQuery(request.text, request.base));
  if (!request.default_graphs.empty() || !request.named_graphs.empty())
    query.dataset = {request.default_graphs, request.named_graphs};
  const ResultHeader header = HeaderOf(query);
  return Stream({std::move(query), catalog_.current(), options_.union_default_graph,
                 std::min(request.timeout, options_.query_timeout)},
                header, cancellation, sink);
}

absl::Status Coordinator::Dump(const GraphSet& graphs, Cancellation& cancellation,
                               ResultSink& sink) {
  return Stream({SelectStatements(graphs), catalog_.current()},
                {graphs.is_one_graph() ? ResultKind::kGraph : ResultKind::kDataset}, cancellation,
                sink);
}

absl::Status Coordinator::Solve(sparql::Query query, std::shared_ptr<const StoreVersion> version,
                                bool union_default_graph, Cancellation& cancellation,
                                SolutionSink sink) {
  return Run({std::move(query), std::move(version), union_default_graph}, cancellation,
             [&](Execution& execution, std::span<const Variable> outputs) {
               return StreamSolutions(execution, outputs, sink);
             });
}

absl::Status Coordinator::Stream(Job job, const ResultHeader& header, Cancellation& cancellation,
                                 ResultSink& sink) {
  RETURN_IF_ERROR(sink.Begin(header));
  return Run(std::move(job), cancellation,
             [&](Execution& execution, std::span<const Variable> outputs) {
               RETURN_IF_ERROR(StreamResults(execution, header.kind, outputs, sink));
               return sink.End();
             });
}

absl::Status Coordinator::Run(Job job, Cancellation& cancellation, Reader read) {
  const absl::Time now = absl::Now();
  const auto view =
      std::make_shared<QueryView>(std::move(job.version), catalog_.dictionary(), workspace_.budget);
  const PlanningContext context = {*view->version->statistics, view->version->placement,
                                   view->terms, job.union_default_graph};
  ASSIGN_OR_RETURN(PlannedQuery planned, PlanQuery(std::move(job.query), context));
  planned.plan.now_micros = absl::ToUnixMicros(now);
  ASSIGN_OR_RETURN(const auto execution,
                   Start(std::move(planned.plan), view,
                         {nullptr, &cancellation, now + job.timeout, job.timeout}));

  absl::Status status = read(*execution, planned.outputs);
  if (!status.ok() && execution->cancellation().cancelled())
    status = execution->cancellation().status();
  Finish(*execution, cancellation, status.ok());
  return status;
}

absl::StatusOr<std::shared_ptr<MasterExecution>> Coordinator::Start(Plan plan,
                                                                    std::shared_ptr<QueryView> view,
                                                                    Running running) {
  const std::vector<bool> shards = ShardsOf(plan, cluster_.size());
  ASSIGN_OR_RETURN(const ShardLinks links, cluster_.Reach(shards));
  const std::string encoded =
      std::ranges::count(shards, true) > 0 ? EncodePlan(plan, ViewsOf(*view->version)) : "";
  bool alone = false;
  {
    const std::lock_guard starting(starting_);
    Execution::Setup setup = {++last_query_, kMasterPart, cluster_.size(), options_.tuning,
                              std::move(plan)};
    running.execution = std::make_shared<MasterExecution>(std::move(setup), workspace_,
                                                          std::move(view), links, options_);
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
  return running_.begin()->second.execution->AwaitsFrom(shard);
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
