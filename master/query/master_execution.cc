#include "master/query/master_execution.h"

#include "common/base/status.h"
#include "common/exec/operators/operators.h"
#include "master/query/service_operator.h"

namespace atl {

absl::Status MasterExecution::RunOperator(NodeId id, Fragment& fragment, Sink sink) {
  if (node(id).op == Operator::kService) return RunService(node(id), options_, fragment, sink);
  return RunCommonOperator(id, fragment, sink);
}

std::optional<ShardId> MasterExecution::ShardOn(const Link& link) const {
  const auto found = std::ranges::find(links_, &link, &std::shared_ptr<Link>::get);
  if (found == links_.end()) return std::nullopt;
  return found - links_.begin();
}

absl::Status MasterExecution::CheckLinks() const {
  for (ShardId shard = 0; shard < links_.size(); ++shard) {
    if (links_[shard] && links_[shard]->closed()) return Blame(AddressOf(shard), ConnectionLost());
  }
  return absl::OkStatus();
}

bool MasterExecution::Decide(Fate fate) {
  Fate found = Fate::kOpen;
  return fate_ == fate || fate_.compare_exchange_strong(found, fate) || found == fate;
}

bool MasterExecution::Abandon(const absl::Status& reason) {
  if (!Decide(Fate::kAbandoned)) return false;
  Fail(reason);
  return true;
}

void MasterExecution::Tell(FrameKind kind, const std::string& body) const {
  for (const auto& link : links_) {
    if (link) link->Queue({.kind = kind, .id = query(), .part = kMasterPart, .body = body});
  }
}

void MasterExecution::Flush() const {
  for (const auto& link : links_) {
    if (link) link->Flush();
  }
}

absl::StatusOr<std::vector<QueryCounters>> MasterExecution::CollectCounters(
    const Cancellation& request) {
  constexpr std::chrono::milliseconds kLookInterval(10);
  collecting_ = true;
  Leave();
  Cancel(absl::CancelledError("the query ended"));
  Tell(FrameKind::kCancel);
  Flush();
  RETURN_IF_ERROR(finished_.Wait());
  std::vector<QueryCounters> parts(links_.size());
  std::unique_lock lock(counters_mutex_);
  for (ShardId shard = 0; shard < links_.size(); ++shard) {
    if (!links_[shard]) continue;
    while (!counted_.wait_for(lock, kLookInterval, [&] { return counters_.contains(shard); }))
      RETURN_IF_ERROR(request.status());
    ASSIGN_OR_RETURN(parts[shard], DecodeCounters(counters_[shard]));
  }
  parts.push_back(Count());
  return parts;
}

void MasterExecution::TakeCounters(ShardId shard, std::string encoded) {
  const std::lock_guard lock(counters_mutex_);
  counters_[shard] = std::move(encoded);
  counted_.notify_all();
}

void MasterExecution::OnFailure(const absl::Status& /*status*/) {
  Tell(FrameKind::kCancel);
  Flush();
}

}  // namespace atl
