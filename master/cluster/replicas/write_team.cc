#include "master/cluster/replicas/write_team.h"

#include <algorithm>

#include "common/base/status.h"

namespace atl {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds kWatchInterval(50);

// Once one replica has answered, another may take this many times as long, and some seconds more.
// That tells a hung disk from a busy one; a hung process is found sooner, by its silence on the
// link.
constexpr int kSlowestFactor = 4;

std::chrono::seconds AllowanceFor(FrameKind kind) {
  return std::chrono::seconds(kind == FrameKind::kAmend || kind == FrameKind::kApply ? 3 : 120);
}

}  // namespace

absl::StatusOr<WriteTeam> WriteTeam::Assemble(Roster& roster) {
  ASSIGN_OR_RETURN(ReplicaLinks links, roster.Assemble());
  return WriteTeam(roster, std::move(links));
}

WriteTeam::Call::Answer WriteTeam::Send(ReplicaId replica, FrameKind kind,
                                        const std::string& body) const {
  if (!IsMember(replica)) return {replica};
  return {replica, links_[replica]->Call(kind, body)};
}

WriteTeam::Call WriteTeam::AskAll(ShardId shard, FrameKind kind, const std::string& body) const {
  const ClusterLayout& layout = roster_->layout();
  Call call;
  call.kind_ = kind;
  for (size_t copy = 0; copy < layout.replicas; ++copy)
    call.answers_.push_back(Send(layout.IdOf(shard, copy), kind, body));
  return call;
}

bool WriteTeam::IsDoneByAMember(const Call& call) const {
  return std::ranges::any_of(call.answers_, [this](const Call::Answer& answer) {
    return answer.body.ok() && IsMember(answer.replica);
  });
}

absl::Status WriteTeam::Gather(Call& call, std::optional<Watch> watch) const {
  std::optional<Clock::time_point> deadline;
  for (;;) {
    if (watch) RETURN_IF_ERROR((*watch)());
    bool missing = false;
    for (Call::Answer& answer : call.answers_) {
      if (!answer.pending) continue;
      if (answer.pending->ArrivesWithin(missing ? std::chrono::milliseconds(0) : kWatchInterval)) {
        answer.body = std::exchange(answer.pending, nullptr)->Wait();
      } else {
        missing = true;
      }
    }
    if (!missing) return absl::OkStatus();
    if (!IsDoneByAMember(call)) continue;
    const Clock::time_point now = Clock::now();
    if (!deadline) deadline = now + (now - call.start_) * kSlowestFactor + AllowanceFor(call.kind_);
    if (now >= *deadline) break;
  }
  for (Call::Answer& answer : call.answers_) {
    if (std::exchange(answer.pending, nullptr))
      answer.body = absl::UnavailableError("it fell far behind the other replicas");
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<std::string>> WriteTeam::Await(Call& call,
                                                          std::optional<Watch> watch) const {
  RETURN_IF_ERROR(Gather(call, watch));
  // A full disk is for the operator to hear of. Going on would give up a replica in silence.
  for (const Call::Answer& answer : call.answers_) {
    if (absl::IsResourceExhausted(answer.body.status())) return FailureOf(answer);
  }
  if (!IsDoneByAMember(call)) {
    const auto telling =
        std::ranges::max_element(call.answers_, {}, [this](const Call::Answer& answer) {
          return std::pair(!answer.body.ok() && !absl::IsUnavailable(answer.body.status()),
                           links_[answer.replica] != nullptr);
        });
    return FailureOf(*telling);
  }
  DropFailed(call);
  std::vector<std::string> bodies;
  for (Call::Answer& answer : call.answers_) {
    if (answer.body.ok()) bodies.push_back(*std::move(answer.body));
  }
  return bodies;
}

void WriteTeam::Enforce(Call& call) const {
  Gather(call, std::nullopt).IgnoreError();
  DropFailed(call);
}

void WriteTeam::DropFailed(const Call& call) const {
  for (const Call::Answer& answer : call.answers_) {
    if (!answer.body.ok() && IsMember(answer.replica))
      roster_->Drop(answer.replica, *links_[answer.replica], answer.body.status());
  }
}

absl::Status WriteTeam::FailureOf(const Call::Answer& answer) const {
  return Blame(roster_->layout().AddressOf(answer.replica),
               answer.body.ok() ? ConnectionLost() : answer.body.status());
}

WriteTeam::Call WriteTeam::AskOne(ShardId shard, FrameKind kind, std::string body) const {
  const ClusterLayout& layout = roster_->layout();
  size_t copy = 0;
  while (copy + 1 < layout.replicas && !IsMember(layout.IdOf(shard, copy))) ++copy;
  Call call;
  call.kind_ = kind;
  call.answers_.push_back(Send(layout.IdOf(shard, copy), kind, body));
  call.question_ = std::move(body);
  return call;
}

absl::StatusOr<std::string> WriteTeam::AwaitOne(Call& call, Watch watch) const {
  const ClusterLayout& layout = roster_->layout();
  for (Call::Answer& answer = call.answers_[0];;
       answer = Send(answer.replica + 1, call.kind_, call.question_)) {
    RETURN_IF_ERROR(Gather(call, watch));
    if (answer.body.ok()) return std::move(answer.body);
    if (!absl::IsUnavailable(answer.body.status()) ||
        layout.CopyOf(answer.replica) + 1 == layout.replicas)
      return FailureOf(answer);
  }
}

absl::Status WriteTeam::Confirm() const {
  const ClusterLayout& layout = roster_->layout();
  std::vector<bool> served(shard_count());
  for (ReplicaId replica = 0; replica < links_.size(); ++replica) {
    if (IsMember(replica)) served[layout.ShardOf(replica)] = true;
  }
  for (ShardId shard = 0; shard < served.size(); ++shard) {
    if (!served[shard]) return Blame(layout.slaves[shard], ConnectionLost());
  }
  const ReplicaLinks current = roster_->Links(true);
  for (ReplicaId replica = 0; replica < current.size(); ++replica) {
    if (current[replica] && current[replica] != links_[replica])
      roster_->Drop(replica, *current[replica],
                    absl::UnavailableError("it returned during a write"));
  }
  return absl::OkStatus();
}

}  // namespace atl
