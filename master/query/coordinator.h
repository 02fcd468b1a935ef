#pragma once

#include <memory>
#include <mutex>

#include "absl/container/flat_hash_map.h"
#include "master/query/master_execution.h"
#include "master/query/ontology_cache.h"
#include "master/query/plan_cache.h"
#include "master/query/results.h"
#include "master/query/spare_desk.h"
#include "master/visibility/sightings.h"

namespace atl {

// Runs queries: parses and plans each, starts it on the shards that it needs, and streams its
// result. One that loses a replica before its first row is run again on others. Thread-safe.
class Coordinator final : public ClusterListener {
 public:
  Coordinator(Catalog& catalog, Cluster& cluster, Workspace& workspace,
              const MasterOptions& options);

  absl::Status Query(const QueryRequest& request, Cancellation& cancellation, ResultSink& sink);
  absl::StatusOr<QueryProfile> Explain(const QueryRequest& request, Insight insight,
                                       Cancellation& cancellation);
  absl::Status Dump(const DumpRequest& request, Cancellation& cancellation, ResultSink& sink);

  absl::Status ConfineStatus(const Access& access, StoreStatus& status) {
    return sightings_.Confine(access, status);
  }

  // Runs a SELECT on `version`, for an update. `sight` may be null.
  absl::Status Solve(sparql::Query query, std::shared_ptr<const StoreVersion> version,
                     std::shared_ptr<const Sight> sight, bool union_default_graph,
                     Cancellation& cancellation, SolutionSink sink);

  // How a query of the space optimiser is to run.
  struct Chore {
    std::shared_ptr<const StoreVersion> version;
    std::shared_ptr<const Sight> sight;  // May be null.
    absl::Duration timeout;
    Cancellation& cancellation;
    std::optional<QueryTeam> team;  // For a join that must run on these replicas.
  };

  // spare_space.cc. Record gives the predicates that the result depends on, as a Structure has
  // them.
  SpareDesk& spare() { return spare_; }
  absl::Status RunJoin(const JoinTask& task, const Chore& chore, SolutionSink sink);
  absl::StatusOr<std::vector<TermId>> Record(const QueryRequest& request, const Chore& chore,
                                             StoredResult& result);

  void OnFrame(const std::shared_ptr<Link>& link, Frame frame) override;
  void OnLost(const Link& one, const Link& other, const absl::Status& reason) override;
  bool Expects(const Link& link) override;
  bool Uses(const Link& link) override;

  // Call it often.
  void EndOverdue();

 private:
  struct Running {
    void Lose(const absl::Status& reason) const;

    std::shared_ptr<MasterExecution> execution;
    Cancellation* request = nullptr;  // Cancelling this also frees a sink that is stalled.
    absl::Time deadline;
    absl::Duration timeout;
  };

  struct Job {
    std::shared_ptr<QueryView> view;
    absl::Time start;
    absl::Duration timeout = absl::InfiniteDuration();
    int attempt = 1;
    std::optional<std::string> result_key;  // If the space optimiser may store its result.
    PreparedQuery query;
    bool profiled = false;
    bool may_abandon = true;
    bool abandoned = false;  // Run sets it.
    std::optional<QueryTeam> team;
  };

  // Runs the plan's root. The variables are the query's outputs.
  using Reader = absl::FunctionRef<absl::Status(MasterExecution&, std::span<const Variable>)>;

  // What all the attempts at one request are held to.
  struct Bounds {
    const Access& access;
    absl::Duration max_age = absl::InfiniteDuration();
    absl::Duration timeout = absl::InfiniteDuration();
  };

  // coordinator.cc
  Job MakeJob(std::shared_ptr<const StoreVersion> version, std::shared_ptr<const Sight> sight);
  Bounds BoundsOf(const QueryRequest& request) const;
  absl::StatusOr<PreparedQuery> PrepareRequest(const QueryRequest& request, Job& job,
                                               Cancellation& cancellation);
  OntologyCache::Result OntologyFor(const QueryRequest& request, Job& job,
                                    Cancellation& cancellation);
  absl::Status Persist(const Bounds& bounds, const Cancellation& cancellation,
                       absl::FunctionRef<absl::Status(Job&)> attempt);
  absl::Status Profile(const QueryRequest& request, Insight insight, Job& job,
                       Cancellation& cancellation, QueryProfile& profile);
  absl::Status HideUnseen(Job& job, const Cancellation& cancellation);
  absl::Status Stream(Job& job, std::optional<Observation> observation, Cancellation& cancellation,
                      ResultSink& sink);
  absl::Status RunForSolutions(Job& job, Cancellation& cancellation, SolutionSink sink);

  // running.cc
  absl::Status Run(Job& job, Cancellation& cancellation, Reader read);
  absl::StatusOr<std::shared_ptr<MasterExecution>> Start(Job& job, Cancellation& cancellation);
  void Finish(MasterExecution& execution, Cancellation& cancellation, bool complete);
  void OnFailed(const Link& link, uint64_t query, const absl::Status& status);
  std::shared_ptr<MasterExecution> Find(uint64_t query);
  static absl::Status Overdue(absl::Duration timeout);

  // term_calls.cc
  absl::StatusOr<std::string> Answer(const Frame& call);

  // spare_space.cc
  Job MakeJob(const Chore& chore);
  void OfferSpareSpace(const QueryRequest& request, Job& job);
  static const Structure* StoredResultFor(const Job& job);
  absl::Status Replay(const Structure& stored, const QueryRequest& request, Job& job,
                      const Cancellation& cancellation, ResultSink& sink);
  static std::optional<Observation> Observe(const QueryRequest& request, const Job& job);
  static bool HoldsStructures(const QueryTeam& team, const Job& job);

  Catalog& catalog_;
  Cluster& cluster_;
  Workspace& workspace_;
  const MasterOptions& options_;
  PlanCache plans_;
  OntologyCache ontologies_{catalog_.dictionary(), workspace_.budget};
  Sightings sightings_{catalog_, cluster_};
  SpareDesk spare_;

  std::mutex starting_;  // Slaves rely on hearing of queries in the order of their IDs.
  uint64_t last_query_;

  std::mutex mutex_;
  absl::flat_hash_map<uint64_t, Running> running_;
};

}  // namespace atl
