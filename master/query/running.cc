// A planned query, from its start on the slaves to its end or its failure.

#include "common/base/status.h"
#include "common/exec/plan/plan_codec.h"
#include "common/net/message.h"
#include "master/query/coordinator.h"

namespace atl {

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

}  // namespace atl
