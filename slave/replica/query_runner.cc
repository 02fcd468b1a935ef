#include "slave/replica/query_runner.h"

#include "common/base/status.h"
#include "common/exec/operators/operators.h"
#include "common/exec/plan/plan_codec.h"
#include "slave/replica/remote_terms.h"
#include "slave/replica/session.h"
#include "slave/scan/storage_operators.h"
#include "slave/spare/spare_operators.h"

namespace atl {
namespace {

void ReportFailure(Session& session, uint64_t query, const absl::Status& status) {
  session.master().Send({.kind = FrameKind::kFailed,
                         .id = query,
                         .part = session.shard(),
                         .body = EncodeStatus(status)});
}

}  // namespace

class QueryRunner::SlaveExecution final : public Execution {
 public:
  SlaveExecution(Setup setup, QueryRunner& runner, std::shared_ptr<Session> session,
                 std::shared_ptr<const ShardVersion> version, bool profiled,
                 std::vector<uint32_t> copies, Sight sight, SpareStore::Structures spare)
      : Execution(std::move(setup), runner.workspace_),
        runner_(runner),
        session_(std::move(session)),
        version_(std::move(version)),
        sight_(std::move(sight)),
        spare_(std::move(spare)),
        terms_(*session_, query()),
        peers_(session_->shard_count()),
        copies_(std::move(copies)),
        profiled_(profiled) {
    copies_.resize(peers_.size());
  }

  absl::Status RunOperator(NodeId id, Fragment& fragment, Sink sink) override {
    switch (node(id).op) {
      case Operator::kMatch:
        return Match(node(id), fragment, sink);
      case Operator::kReadTable:
        return RunReadTable(node(id), *spare_.at(node(id).structure).table, fragment, sink);
      case Operator::kStoreTable:
        return RunStoreTable(node(id), session_->spare(), fragment, sink);
      case Operator::kGraphs:
        return RunGraphs(node(id), {*version_, sight_}, fragment, sink);
      case Operator::kClosure:
        return RunClosure(id, {*version_, sight_}, fragment, sink);
      case Operator::kClassify:
        return RunClassify(id, {*version_, sight_}, fragment, sink);
      default:
        return RunCommonOperator(id, fragment, sink);
    }
  }

  // A query keeps to the link that it first used. If that breaks, no later frame arrives either, so
  // a stream with a gap never looks whole.
  void Send(Part to, Frame frame) override {
    if (to == kMasterPart) return session_->master().Send(std::move(frame));
    std::unique_lock lock(peers_mutex_);
    if (!peers_[to]) peers_[to] = session_->LinkTo(session_->layout().IdOf(to, copies_[to]));
    Link& link = *peers_[to];
    lock.unlock();
    link.Send(std::move(frame));
  }

  void FindOwners(std::span<const TermId> ids, Selection& shards) const override {
    shards.resize(ids.size());
    version_->placement.FindShards(ids, shards);
  }
  TermSource& terms() override { return terms_; }

 private:
  absl::Status Match(const PlanNode& match, Fragment& fragment, Sink sink) {
    const ShardView own(*version_, sight_);
    if (match.patterns.size() > 1)
      return RunNeighbourScan(match, own, session_->spare().neighbours(), fragment, sink);
    if (match.structure == 0) return RunMatch(match, own, fragment, sink);
    const SpareCopy& copy = *spare_.at(match.structure).copy;
    const ShardView copied(copy.version(), sight_);
    return copy.design().is_whole() ? RunMatch(match, copied, fragment, sink)
                                    : RunMatchAcross(match, own, copied, fragment, sink);
  }

  void OnFailure(const absl::Status& status) override { ReportFailure(*session_, query(), status); }

  void OnFinished() override {
    if (profiled_) Execution::Send(kMasterPart, FrameKind::kCounters, 0, EncodeCounters(Count()));
    runner_.Forget(query());
  }

  QueryRunner& runner_;
  std::shared_ptr<Session> session_;
  std::shared_ptr<const ShardVersion> version_;
  Sight sight_;
  SpareStore::Structures spare_;
  RemoteTerms terms_;
  std::mutex peers_mutex_;
  std::vector<std::shared_ptr<Link>> peers_;
  std::vector<uint32_t> copies_;
  bool profiled_;
};

absl::StatusOr<std::shared_ptr<Execution>> QueryRunner::Create(
    const std::shared_ptr<Session>& session, const Frame& start) {
  ASSIGN_OR_RETURN(VersionedPlan decoded, DecodePlan(start.body));
  if (decoded.views.size() != session->shard_count())
    return absl::InternalError("a plan is for another number of shards");
  ASSIGN_OR_RETURN(auto version, session->FindView(decoded.views[session->shard()]));
  ASSIGN_OR_RETURN(SpareStore::Structures spare, session->spare().Lend(decoded.plan));
  Execution::Setup setup = {start.id, session->shard(), session->shard_count(), session->tuning(),
                            std::move(decoded.plan)};
  return std::make_shared<SlaveExecution>(std::move(setup), *this, session, std::move(version),
                                          decoded.profiled, std::move(decoded.copies),
                                          std::move(decoded.sight), std::move(spare));
}

void QueryRunner::Start(const std::shared_ptr<Session>& session, const Frame& start) {
  const absl::StatusOr<std::shared_ptr<Execution>> execution = Create(session, start);
  {
    const std::lock_guard lock(mutex_);
    last_started_ = start.id;
    if (execution.ok()) {
      running_[start.id] = *execution;
      for (Frame& frame : early_[start.id]) (*execution)->Deliver(std::move(frame));
    }
    early_.erase(early_.begin(), early_.upper_bound(start.id));
  }
  if (!execution.ok()) return ReportFailure(*session, start.id, execution.status());
  if (session->ended()) Cancel(start.id);
  (*execution)->Start();
}

bool QueryRunner::Deliver(Frame frame) {
  const std::lock_guard lock(mutex_);
  if (const auto found = running_.find(frame.id); found != running_.end()) {
    return found->second->Deliver(std::move(frame));
  }
  if (frame.id <= last_started_) return frame.kind != FrameKind::kData;
  early_[frame.id].push_back(std::move(frame));
  return true;
}

void QueryRunner::Cancel(uint64_t query) {
  const std::lock_guard lock(mutex_);
  if (const auto found = running_.find(query); found != running_.end()) {
    found->second->Cancel(absl::CancelledError("the query ended"));
  }
}

void QueryRunner::CancelAll() {
  const std::lock_guard lock(mutex_);
  for (const auto& [query, execution] : running_) {
    execution->Cancel(absl::UnavailableError("the master went away"));
  }
  early_.clear();
}

size_t QueryRunner::CountRunning() {
  const std::lock_guard lock(mutex_);
  return running_.size();
}

// A query that runs alone will soon write to the master.
bool QueryRunner::ExpectsMaster() {
  const std::lock_guard lock(mutex_);
  const auto latest = running_.find(last_started_);
  return running_.size() != 1 || latest == running_.end() ||
         latest->second->AwaitsFrom(kMasterPart);
}

bool QueryRunner::ExpectsPeers() {
  const std::lock_guard lock(mutex_);
  return !running_.empty();
}

void QueryRunner::Forget(uint64_t query) {
  decltype(running_)::node_type ended;  // It may hold the last of the session, and so of this.
  const std::lock_guard lock(mutex_);
  ended = running_.extract(query);
}

}  // namespace atl
