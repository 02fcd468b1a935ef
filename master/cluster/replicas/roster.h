#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "master/cluster/replicas/rifts.h"
#include "master/service/service.h"

namespace atl {

// Puts a slave's name to its failure.
absl::Status Blame(std::string_view address, const absl::Status& status);

absl::Status ConnectionLost();

// The replicas that run one query.
struct QueryTeam {
  std::vector<std::shared_ptr<Link>> links;  // For each shard; null if it takes no part.
  std::vector<uint32_t> copies;              // Which copy of its shard each one is.
};

// For each replica of a layout, its link or null.
using ReplicaLinks = std::vector<std::shared_ptr<Link>>;

// The state of one layout's replicas. A replica is current from when it has caught up until it is
// dropped; it then holds every commit. Nothing but current replicas answers requests. Thread-safe.
class Roster {
 public:
  // How long a request waits for a shard that has no current replica.
  static constexpr std::chrono::milliseconds kGrace{1500};

  explicit Roster(ClusterLayout layout);

  const ClusterLayout& layout() const { return layout_; }

  // A replica of each wanted shard: its first copy, unless there is a reason to avoid that.
  absl::StatusOr<QueryTeam> Choose(const std::vector<bool>& wanted);

  // All that are current, which is at least one of each shard.
  absl::StatusOr<ReplicaLinks> Assemble();

  // Fails, naming a slave, unless all come to be current.
  absl::Status AwaitAll(std::chrono::milliseconds patience);

  // Gives all the chance to join, or to prove the master out of date, if the roster is new.
  void AwaitStart();

  bool AllCurrent() const;
  bool CanServe() const;
  bool Holds(ReplicaId replica, const Link& link) const;

  // Another replica of its shard that is current.
  std::optional<ReplicaId> FindSibling(ReplicaId replica) const;

  // With those that are catching up, unless `only_current`.
  ReplicaLinks Links(bool only_current) const;

  // Closes the link. If it is the replica's, that is current no more.
  void Drop(ReplicaId replica, Link& link, const absl::Status& reason);

  // The share of the Prepare under way that the current replicas have done.
  void ResetProgress();
  double MeanProgress() const;

  // For each slave, with the usage that it last reported and without its triples.
  std::vector<SlaveStatus> Status() const;
  void NoteUsage(size_t slave, NodeUsage usage);

  void TendRifts() { rifts_.Tend(); }

  // Closes every link, for good.
  void End();

  // The rest is for the supervisors. Connect fails once the roster has ended, and Admit if the link
  // has closed.
  bool Connect(ReplicaId replica, const std::shared_ptr<Link>& link);
  bool Admit(ReplicaId replica);
  void Explain(ReplicaId replica, const absl::Status& why_not_current);
  void NoteProgress(ReplicaId replica, uint64_t thousandths);
  void NoteLeaving(ReplicaId replica);

  // The replica has commits that the master lacks. Until it is admitted, no shard is served: the
  // others would give stale answers, and new writes would come to overwrite it.
  void NoteAhead(ReplicaId replica, const absl::Status& evidence);

  // Gives the peer's link, which may be null.
  std::shared_ptr<Link> NoteRift(ReplicaId reporter, ReplicaId peer);

  // Waits while the replica is current, then for `least`, and a little longer unless a request
  // needs a replica. False once the roster has ended.
  bool AwaitRetry(ReplicaId replica, std::chrono::milliseconds least);

 private:
  struct Seat {
    std::shared_ptr<Link> link;
    bool current = false;
    bool leaving = false;  // It takes no new queries.
    bool ahead = false;
    std::string problem = "it has not answered yet";
    uint64_t thousandths_prepared = 0;
  };

  struct Machine {
    std::string last_complaint;  // In the log, since the slave was last up.
    NodeUsage usage;
  };

  using Lock = std::unique_lock<std::mutex>;

  // These need the mutex. A Find gives a replica that is missed.
  absl::Status AwaitNone(Lock& lock, std::chrono::milliseconds patience,
                         absl::FunctionRef<std::optional<ReplicaId>()> find);
  std::optional<ReplicaId> FindAbsent() const;
  std::optional<ReplicaId> FindAhead() const;
  std::optional<ReplicaId> FindUnserved(const std::vector<bool>* for_query) const;
  bool Serves(ShardId shard, bool query) const;
  bool IsUp(size_t slave) const;

  const ClusterLayout layout_;
  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::atomic<bool> started_ = false;  // All have been current at once.
  Rifts rifts_{layout_};

  mutable std::mutex mutex_;  // Guards the rest.
  std::condition_variable changed_;
  std::vector<Seat> seats_;        // For each replica.
  std::vector<Machine> machines_;  // For each slave.
  size_t waiting_ = 0;
  bool ended_ = false;
};

}  // namespace atl
