#pragma once

#include <memory>
#include <shared_mutex>

#include "common/exec/tuning.h"
#include "master/cluster/catalog.h"
#include "master/cluster/replicas/roster.h"
#include "master/cluster/replicas/turns.h"

namespace atl {

// What all of a master's replicas need in order to join.
struct JoinContext {
  Catalog& catalog;
  Tuning tuning;
  uint64_t instance = RandomNumber();  // Tells this run of the master from any other.

  // A transaction has the turn from its beginning to its end.
  Turns turns;

  // A commit holds it alone. Under it, the current version and the log agree.
  std::shared_mutex committing;
};

// Makes a replica current over a new link, while writes go on. It catches up first, and takes the
// writers' turn only for what they have committed since.
class Joiner {
 public:
  // `blank` is the empty version that the layout starts from, until a repartition commits it.
  Joiner(JoinContext& context, Roster& roster, ReplicaId replica, Link& link,
         std::weak_ptr<const StoreVersion> blank);

  absl::Status Run();

 private:
  using Version = std::shared_ptr<const StoreVersion>;

  absl::StatusOr<Version> Target() const;
  absl::Status Greet();
  absl::Status CatchUp();
  absl::Status ReachCheckpoint(const StoreVersion& target);
  absl::Status Replay(const View& base, node::LogEntry log, const StoreVersion& target);
  absl::StatusOr<bool> TryAdmit();
  absl::StatusOr<std::string> Ask(FrameKind kind, std::string body);

  JoinContext& context_;
  Roster& roster_;
  ReplicaId replica_;
  ShardId shard_;
  Link& link_;
  std::weak_ptr<const StoreVersion> blank_;
  Version held_;  // What the replica has reached.
  Turns::Turn turn_;
};

// The body of the call that has a replica apply the version's checkpoint.
std::string EncodeApply(const StoreVersion& version, ShardId shard);

// Tells the roster what a slave has answered to kUsage.
absl::Status TakeUsage(Roster& roster, size_t slave, const absl::StatusOr<std::string>& answer);

}  // namespace atl
