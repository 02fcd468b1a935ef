#include "master/query/coordinator.h"

#include "common/base/status.h"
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
  bool begun = false;
  return Persist(BoundsOf(request), cancellation, [&](Job& job) {
    OfferSpareSpace(request, job);
    if (const Structure* stored = StoredResultFor(job))
      return Replay(*stored, request, job, cancellation, sink);
    ASSIGN_OR_RETURN(job.query, PrepareRequest(request, job, cancellation));
    if (!std::exchange(begun, true)) {
      if (request.warn) std::ranges::for_each(job.query.warnings, std::cref(request.warn));
      RETURN_IF_ERROR(sink.Begin(job.query.header));
    }
    return Stream(job, Observe(request, job), cancellation, sink);
  });
}

absl::StatusOr<QueryProfile> Coordinator::Explain(const QueryRequest& request, Insight insight,
                                                  Cancellation& cancellation) {
  QueryProfile profile;
  const absl::Status status = Persist(BoundsOf(request), cancellation, [&](Job& job) {
    OfferSpareSpace(request, job);
    return Profile(request, insight, job, cancellation, profile);
  });
  if (status.ok()) return profile;
  return cancellation.cancelled() ? cancellation.status() : status;
}

absl::Status Coordinator::Profile(const QueryRequest& request, Insight insight, Job& job,
                                  Cancellation& cancellation, QueryProfile& profile) {
  RETURN_IF_ERROR(HideUnseen(job, cancellation));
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
  if (const Structure* stored = StoredResultFor(job))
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
absl::Status Coordinator::HideUnseen(Job& job, const Cancellation& cancellation) {
  const std::shared_ptr<const Sight> sight = job.view->sight;
  if (!Sightings::Hides(*job.view->version, sight.get())) return absl::OkStatus();
  ASSIGN_OR_RETURN(const auto seen,
                   sightings_.LookThoroughly(job.view->version, *sight, cancellation));
  auto version = std::make_shared<StoreVersion>(*job.view->version);
  version->statistics = seen->statistics;
  job.view = MakeJob(std::move(version), sight).view;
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
  bool begun = false;
  return Persist({request.access}, cancellation, [&](Job& job) {
    ASSIGN_OR_RETURN(job.query, Prepare(SelectStatements(graphs), *job.view, false));
    job.query.header = {graphs.is_one_graph() ? ResultKind::kGraph : ResultKind::kDataset};
    if (!std::exchange(begun, true)) RETURN_IF_ERROR(sink.Begin(job.query.header));
    return Stream(job, std::nullopt, cancellation, sink);
  });
}

// It never claims its result. So a lost replica fails this call alone, and the write may try again.
absl::Status Coordinator::Solve(sparql::Query query, std::shared_ptr<const StoreVersion> version,
                                std::shared_ptr<const Sight> sight, bool union_default_graph,
                                Cancellation& cancellation, SolutionSink sink) {
  Job job = MakeJob(std::move(version), std::move(sight));
  ASSIGN_OR_RETURN(job.query, Prepare(std::move(query), *job.view, union_default_graph));
  return RunForSolutions(job, cancellation, sink);
}

absl::Status Coordinator::RunForSolutions(Job& job, Cancellation& cancellation, SolutionSink sink) {
  return Run(job, cancellation, [&](Execution& execution, std::span<const Variable> outputs) {
    return StreamSolutions(execution, outputs, sink);
  });
}

Coordinator::Job Coordinator::MakeJob(std::shared_ptr<const StoreVersion> version,
                                      std::shared_ptr<const Sight> sight) {
  auto view =
      std::make_shared<QueryView>(std::move(version), catalog_.dictionary(), workspace_.budget);
  view->sight = std::move(sight);
  return {std::move(view), absl::Now()};
}

Coordinator::Bounds Coordinator::BoundsOf(const QueryRequest& request) const {
  return {request.access, request.max_age, std::min(request.timeout, options_.query_timeout)};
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
    reading.view = MakeJob(job.view->version, job.view->sight).view;
    ASSIGN_OR_RETURN(reading.query, Prepare(std::move(query), *reading.view, true));
    absl::Status status = RunForSolutions(reading, cancellation, sink);
    job.abandoned = reading.abandoned;
    return status;
  });
}

// Each attempt reads the newest version, which every current replica holds.
absl::Status Coordinator::Persist(const Bounds& bounds, const Cancellation& cancellation,
                                  absl::FunctionRef<absl::Status(Job&)> attempt) {
  const absl::Time start = absl::Now();
  for (int count = 1;; ++count) {
    Job job = MakeJob(catalog_.current(), nullptr);
    ASSIGN_OR_RETURN(
        job.view->sight,
        catalog_.labels().SightOf(bounds.access, std::min(bounds.max_age, options_.retention)));
    job.attempt = count;
    job.start = start;
    job.timeout = bounds.timeout;
    job.may_abandon = job.view->version->layout->replicas > 1 && count < kMostAttempts;
    absl::Status status = attempt(job);
    if (!job.abandoned) return status;
    RETURN_IF_ERROR(cancellation.status());
    absl::SleepFor(kFirstPause * (1 << (count - 1)));
  }
}

// Gives `sink` all but Begin.
absl::Status Coordinator::Stream(Job& job, std::optional<Observation> observation,
                                 Cancellation& cancellation, ResultSink& sink) {
  return Run(job, cancellation, [&](MasterExecution& execution, std::span<const Variable> outputs) {
    ClaimingSink claiming(sink, execution);
    RETURN_IF_ERROR(StreamResults(execution, job.query.header.kind, outputs, claiming));
    if (observation) {
      observation->seconds = absl::ToDoubleSeconds(absl::Now() - job.start);
      observation->cells = claiming.cells();
      spare_.Tell(*std::move(observation));
    }
    return claiming.End();
  });
}

}  // namespace atl
