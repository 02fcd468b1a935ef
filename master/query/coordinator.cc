#include "master/query/coordinator.h"

#include "atoll/node/control.pb.h"
#include "common/exec/plan/plan_codec.h"
#include "common/net/message.h"
#include "common/rdf/term_codec.h"
#include "master/query/profile/description.h"
#include "master/query/profile/expansions.h"
#include "master/query/profile/measures.h"
#include "master/query/statements.h"
#include "master/sparql/parser.h"
#include "master/visibility/stamped_dump.h"

namespace atl {
namespace {

// A query's ID is the master's epoch, then a count.
constexpr int kQueryCountBits = 40;

// The plans that are kept take at most this share of the memory for queries, and this much.
constexpr size_t kPlanCacheShare = 32;
constexpr size_t kMostPlanCacheBytes = size_t{32} << 20;

// The pause before each further attempt is twice the one before.
constexpr int kMostAttempts = 7;
constexpr absl::Duration kFirstPause = absl::Milliseconds(5);

absl::Status Claim(MasterExecution& execution) {
  return execution.Claim() ? absl::OkStatus() : ConnectionLost();
}

// Lets nothing through from a query that will be run again.
class ClaimingSink final : public ResultSink {
 public:
  ClaimingSink(ResultSink& sink, MasterExecution& execution) : sink_(sink), execution_(execution) {}

  absl::Status Begin(const ResultHeader& header) override { return sink_.Begin(header); }
  absl::Status Flush() override { return sink_.Flush(); }

  absl::Status Rows(const ResultRows& rows) override {
    RETURN_IF_ERROR(Claim(execution_));
    cells_ += rows.size * rows.columns.size();
    return sink_.Rows(rows);
  }

  absl::Status Boolean(bool value) override {
    RETURN_IF_ERROR(Claim(execution_));
    return sink_.Boolean(value);
  }

  absl::Status End() override {
    RETURN_IF_ERROR(Claim(execution_));
    return sink_.End();
  }

  uint64_t cells() const { return cells_; }

 private:
  uint64_t cells_ = 0;
  ResultSink& sink_;
  MasterExecution& execution_;
};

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
  return Stream(request, std::min(request.timeout, options_.query_timeout), cancellation, sink,
                [&](Job& job) { return PrepareRequest(request, job, cancellation); });
}

absl::StatusOr<QueryProfile> Coordinator::Explain(const QueryRequest& request, Insight insight,
                                                  Cancellation& cancellation) {
  QueryProfile profile;
  const absl::Status status =
      Persist(request, std::min(request.timeout, options_.query_timeout), cancellation,
              [&](Job& job) { return Profile(request, insight, job, cancellation, profile); });
  if (status.ok()) return profile;
  return cancellation.cancelled() ? cancellation.status() : status;
}

absl::Status Coordinator::Profile(const QueryRequest& request, Insight insight, Job& job,
                                  Cancellation& cancellation, QueryProfile& profile) {
  RETURN_IF_ERROR(Blinker(job, cancellation));
  const absl::Time start = absl::Now();
  ASSIGN_OR_RETURN(sparql::Query query, ParseWithDataset(request));
  const Notation notation(query, job.view->terms);
  ASSIGN_OR_RETURN(const auto ontology, OntologyFor(request, job, cancellation));
  ASSIGN_OR_RETURN(job.query, Prepare(std::move(query), *job.view, options_.union_default_graph,
                                      request.join_tree, ontology.get()));
  const absl::Duration planning = absl::Now() - start;
  const size_t shards = job.view->version->layout->shard_count();
  profile = DescribePlan(job.query.planned, job.view->version->layout->slaves, notation);
  if (ontology) profile.expansions = DescribeExpansions(job.query.planned, *ontology, notation);
  if (const Structure* stored = StoredResultFor(request, job))
    profile.operators.back().detail += Cat(", which a query reads from spare result ", stored->id);
  profile.warnings = job.query.warnings;
  profile.planning_ms = absl::ToDoubleMilliseconds(planning);
  if (insight == Insight::kPlan) return absl::OkStatus();

  job.profiled = true;
  const ResultKind kind = job.query.header.kind;
  ResultTimer timer(profile);
  return Run(job, cancellation, [&](MasterExecution& execution, std::span<const Variable> outputs) {
    RETURN_IF_ERROR(StreamResults(execution, kind, outputs, timer));
    RETURN_IF_ERROR(timer.End());
    RETURN_IF_ERROR(Claim(execution));
    for (ShardId shard = 0; shard < shards; ++shard)
      profile.nodes[shard].address = execution.AddressOf(shard);
    ASSIGN_OR_RETURN(const auto counters, execution.CollectCounters(cancellation));
    return AddMeasures(counters, profile);
  });
}

// A plan shows its estimates, and which of its terms the store has. So one that is to be shown is
// made as if the store held only what the request sees.
absl::Status Coordinator::Blinker(Job& job, const Cancellation& cancellation) {
  const std::shared_ptr<const Sight> sight = job.view->sight;
  if (!Sightings::Hides(*job.view->version, sight.get())) return absl::OkStatus();
  ASSIGN_OR_RETURN(const auto seen,
                   sightings_.LookThoroughly(job.view->version, *sight, cancellation));
  auto version = std::make_shared<StoreVersion>(*job.view->version);
  version->statistics = seen->statistics;
  job.view = MakeJob(std::move(version)).view;
  job.view->sight = sight;
  job.view->terms.Confine({seen, &seen->terms});
  return absl::OkStatus();
}

absl::Status Coordinator::Dump(const DumpRequest& request, Cancellation& cancellation,
                               ResultSink& sink) {
  const GraphSet& graphs = request.graphs;
  if (request.form == DumpRequest::Form::kStamped) {
    if (graphs.kind != GraphSet::Kind::kAll)
      return absl::InvalidArgumentError("a stamped dump is of all graphs");
    return DumpStamped(catalog_, cluster_, request.access, options_.retention, cancellation, sink);
  }
  return Stream(
      {.access = request.access}, absl::InfiniteDuration(), cancellation, sink, [&](Job& job) {
        absl::StatusOr<PreparedQuery> query = Prepare(SelectStatements(graphs), *job.view, false);
        if (query.ok())
          query->header = {graphs.is_one_graph() ? ResultKind::kGraph : ResultKind::kDataset};
        return query;
      });
}

// It never claims its result. So a lost replica fails this call alone, and the write may try again.
absl::Status Coordinator::Solve(sparql::Query query, std::shared_ptr<const StoreVersion> version,
                                std::shared_ptr<const Sight> sight, bool union_default_graph,
                                Cancellation& cancellation, SolutionSink sink) {
  Job job = MakeJob(std::move(version));
  job.view->sight = std::move(sight);
  return Solve(std::move(query), job, union_default_graph, cancellation, sink);
}

absl::Status Coordinator::Solve(sparql::Query query, Job& job, bool union_default_graph,
                                Cancellation& cancellation, SolutionSink sink) {
  ASSIGN_OR_RETURN(job.query, Prepare(std::move(query), *job.view, union_default_graph));
  return Run(job, cancellation, [&](Execution& execution, std::span<const Variable> outputs) {
    return StreamSolutions(execution, outputs, sink);
  });
}

Coordinator::Job Coordinator::MakeJob(std::shared_ptr<const StoreVersion> version) {
  return {std::make_shared<QueryView>(std::move(version), catalog_.dictionary(), workspace_.budget),
          absl::Now()};
}

absl::StatusOr<PreparedQuery> Coordinator::PrepareRequest(const QueryRequest& request, Job& job,
                                                          Cancellation& cancellation) {
  QueryView& view = *job.view;
  if (std::optional<PreparedQuery> known = plans_.Find(request, view)) return *std::move(known);
  ASSIGN_OR_RETURN(sparql::Query query, ParseWithDataset(request));
  ASSIGN_OR_RETURN(const auto ontology, OntologyFor(request, job, cancellation));
  ASSIGN_OR_RETURN(PreparedQuery prepared,
                   Prepare(std::move(query), view, options_.union_default_graph, request.join_tree,
                           ontology.get()));
  plans_.Keep(request, view, prepared);
  return prepared;
}

// Null unless the request reasons. The query that reads it shares the job's time, and its fate.
OntologyCache::Result Coordinator::OntologyFor(const QueryRequest& request, Job& job,
                                               Cancellation& cancellation) {
  if (!request.reasoning) return nullptr;
  return ontologies_.Get(*job.view, [&](sparql::Query query, SolutionSink sink) {
    Job reading = job;
    reading.view = MakeJob(job.view->version).view;
    reading.view->sight = job.view->sight;
    absl::Status status = Solve(std::move(query), reading, true, cancellation, sink);
    job.abandoned = reading.abandoned;
    return status;
  });
}

// Each attempt reads the newest version, which every current replica holds.
absl::Status Coordinator::Persist(const QueryRequest& request, absl::Duration timeout,
                                  const Cancellation& cancellation,
                                  absl::FunctionRef<absl::Status(Job&)> attempt) {
  const absl::Time start = absl::Now();
  for (int count = 1;; ++count) {
    Job job = MakeJob(catalog_.current());
    ASSIGN_OR_RETURN(
        job.view->sight,
        catalog_.labels().SightOf(request.access, std::min(request.max_age, options_.retention)));
    // A further attempt may follow from a replica that lacks the structures. A dump has no text.
    if (count == 1 && !request.text.empty())
      job.view->spare = spare_.AccessFor(*job.view->version, job.view->sight.get());
    job.start = start;
    job.timeout = timeout;
    job.may_abandon = job.view->version->layout->replicas > 1 && count < kMostAttempts;
    absl::Status status = attempt(job);
    if (!job.abandoned) return status;
    RETURN_IF_ERROR(cancellation.status());
    absl::SleepFor(kFirstPause * (1 << (count - 1)));
  }
}

absl::Status Coordinator::Stream(const QueryRequest& request, absl::Duration timeout,
                                 Cancellation& cancellation, ResultSink& sink,
                                 absl::FunctionRef<absl::StatusOr<PreparedQuery>(Job&)> prepare) {
  bool begun = false;
  return Persist(request, timeout, cancellation, [&](Job& job) {
    if (const Structure* stored = StoredResultFor(request, job))
      return Replay(*stored, request, job, cancellation, sink);
    ASSIGN_OR_RETURN(job.query, prepare(job));
    std::optional<Observation> observation = Observe(request, job);
    const ResultHeader& header = job.query.header;
    if (!std::exchange(begun, true)) {
      if (request.warn) std::ranges::for_each(job.query.warnings, std::cref(request.warn));
      RETURN_IF_ERROR(sink.Begin(header));
    }
    return Run(job, cancellation,
               [&](MasterExecution& execution, std::span<const Variable> outputs) {
                 ClaimingSink claiming(sink, execution);
                 RETURN_IF_ERROR(StreamResults(execution, header.kind, outputs, claiming));
                 if (observation) {
                   observation->seconds = absl::ToDoubleSeconds(absl::Now() - job.start);
                   observation->cells = claiming.cells();
                   spare_.Tell(*std::move(observation));
                 }
                 return claiming.End();
               });
  });
}

absl::Status Coordinator::Run(Job& job, Cancellation& cancellation, Reader read) {
  ASSIGN_OR_RETURN(const auto execution, Start(job, cancellation));
  absl::Status status = read(*execution, job.query.planned.outputs);
  if (!status.ok() && execution->cancellation().cancelled())
    status = execution->cancellation().status();
  Finish(*execution, cancellation, status.ok());
  job.abandoned = !status.ok() && execution->abandoned();
  return status;
}

absl::StatusOr<std::shared_ptr<MasterExecution>> Coordinator::Start(Job& job,
                                                                    Cancellation& cancellation) {
  Roster& roster = cluster_.RosterOf(*job.view->version);
  ASSIGN_OR_RETURN(QueryTeam team, job.team ? *job.team : roster.Choose(job.query.shards));
  job.abandoned = !HoldsStructures(team, job);
  if (job.abandoned) return ConnectionLost();
  // The slaves take hold of the structures as they hear of the query.
  const std::optional<SpareAccess> structures = std::exchange(job.view->spare, std::nullopt);
  Plan& plan = job.query.planned.plan;
  std::string& encoded = job.query.encoded;
  plan.now_micros = absl::ToUnixMicros(job.start);
  if (!encoded.empty())
    AppendRun(plan.now_micros, job.profiled, team.copies, job.view->sight.get(), encoded);
  Running running = {nullptr, &cancellation, job.start + job.timeout, job.timeout};
  bool alone = false;
  {
    const std::lock_guard starting(starting_);
    Execution::Setup setup = {++last_query_, kMasterPart, team.links.size(), options_.tuning,
                              std::move(plan)};
    running.execution = std::make_shared<MasterExecution>(
        std::move(setup), workspace_, std::move(job.view), std::move(team), options_);
    if (!job.may_abandon) running.execution->Claim();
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
  if (const absl::Status linked = execution.CheckLinks(); !linked.ok()) running.Lose(linked);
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
    OnFailed(*link, frame.id, DecodeStatus(frame.body));
  } else if (const std::shared_ptr<MasterExecution> execution = Find(frame.id)) {
    if (frame.kind == FrameKind::kCounters)
      return execution->TakeCounters(frame.part, std::move(frame.body));
    Frame close = {FrameKind::kClose, frame.id, frame.channel, kMasterPart};
    if (!execution->Deliver(std::move(frame))) link->Send(std::move(close));
  }
}

void Coordinator::Running::Lose(const absl::Status& reason) const {
  if (!execution->Abandon(reason)) request->Cancel(reason);
}

void Coordinator::OnFailed(const Link& link, uint64_t query, const absl::Status& status) {
  const std::lock_guard lock(mutex_);
  const auto found = running_.find(query);
  if (found == running_.end()) return;
  const Running& running = found->second;
  const std::optional<ShardId> shard = running.execution->ShardOn(link);
  if (!shard) return;
  const absl::Status blamed = Blame(running.execution->AddressOf(*shard), status);
  if (absl::IsUnavailable(status)) return running.Lose(blamed);
  running.request->Cancel(absl::IsInvalidArgument(status) ? status : blamed);
}

void Coordinator::OnLost(const Link& one, const Link& other, const absl::Status& reason) {
  const std::lock_guard lock(mutex_);
  for (const auto& [query, running] : running_) {
    if (running.execution->ShardOn(one) && running.execution->ShardOn(other)) running.Lose(reason);
  }
}

bool Coordinator::Expects(const Link& link) {
  const std::lock_guard lock(mutex_);
  if (running_.size() != 1) return !running_.empty();
  const MasterExecution& execution = *running_.begin()->second.execution;
  const std::optional<ShardId> shard = execution.ShardOn(link);
  return shard && execution.Expects(*shard);
}

bool Coordinator::Uses(const Link& link) {
  const std::lock_guard lock(mutex_);
  return std::ranges::any_of(running_, [&](const auto& entry) {
    return entry.second.execution->ShardOn(link).has_value();
  });
}

absl::Status Coordinator::Overdue(absl::Duration timeout) {
  return absl::DeadlineExceededError(
      Cat("the query ran past its timeout of ", absl::FormatDuration(timeout)));
}

void Coordinator::EndOverdue() {
  const absl::Time now = absl::Now();
  const std::lock_guard lock(mutex_);
  for (const auto& [query, running] : running_) {
    if (running.deadline > now) continue;
    running.request->Cancel(Overdue(running.timeout));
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
