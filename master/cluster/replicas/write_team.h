#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "master/cluster/replicas/roster.h"

namespace atl {

// The replicas that were current when a write began, and that do each step of it. One that fails,
// or falls far behind, is dropped if another of its shard has done the step; else the write fails.
// Thread-safe, for plain threads.
class WriteTeam {
 public:
  // Is called now and then during a wait, which its failure ends.
  using Watch = absl::FunctionRef<absl::Status()>;

  // A call to one shard, yet to be awaited.
  class Call {
   private:
    friend class WriteTeam;

    struct Answer {
      ReplicaId replica = 0;
      std::shared_ptr<PendingReply> pending;  // Null once `body` is set.
      absl::StatusOr<std::string> body = ConnectionLost();
    };

    FrameKind kind_{};
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
    std::vector<Answer> answers_;
    std::string question_;  // AskOne's, to put to the next replica.
  };

  // Fails unless every shard has a replica.
  static absl::StatusOr<WriteTeam> Assemble(Roster& roster);

  Roster& roster() const { return *roster_; }
  size_t shard_count() const { return roster_->layout().shard_count(); }

  // Await gives the answer of each replica that stays, and of at least one.
  Call AskAll(ShardId shard, FrameKind kind, const std::string& body) const;
  absl::StatusOr<std::vector<std::string>> Await(Call& call,
                                                 std::optional<Watch> watch = std::nullopt) const;

  // For AskAll too. It cannot fail: a replica that has not obeyed is dropped, even the last.
  void Enforce(Call& call) const;

  // For a call that changes nothing. If the replica is lost, AwaitOne asks the next.
  Call AskOne(ShardId shard, FrameKind kind, std::string body) const;
  absl::StatusOr<std::string> AwaitOne(Call& call, Watch watch) const;

  // For the commit. Fails unless each shard still has a member, and drops any replica that is
  // current and not a member.
  absl::Status Confirm() const;

 private:
  WriteTeam(Roster& roster, ReplicaLinks links) : roster_(&roster), links_(std::move(links)) {}

  bool IsMember(ReplicaId replica) const {
    return links_[replica] && roster_->Holds(replica, *links_[replica]);
  }
  Call::Answer Send(ReplicaId replica, FrameKind kind, const std::string& body) const;
  bool IsDoneByAMember(const Call& call) const;
  absl::Status Gather(Call& call, std::optional<Watch> watch) const;
  void DropFailed(const Call& call) const;
  absl::Status FailureOf(const Call::Answer& answer) const;

  Roster* roster_;
  ReplicaLinks links_;
};

}  // namespace atl
