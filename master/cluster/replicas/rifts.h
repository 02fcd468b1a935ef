#pragma once

#include <chrono>
#include <memory>
#include <mutex>
#include <vector>

#include "common/net/link.h"
#include "partition/cluster_layout.h"

namespace atl {

// The pairs of slaves that answer the master and cannot reach each other. Thread-safe.
class Rifts {
 public:
  struct Side {
    ReplicaId replica = 0;
    std::shared_ptr<Link> link;  // From the master.
  };

  explicit Rifts(const ClusterLayout& layout) : layout_(layout) {}

  void Note(Side reporter, Side peer);

  // For each slave, how much a query should avoid it; empty if there is no rift. The two of a pair
  // always differ, so that all shards avoid the same one.
  std::vector<size_t> Penalties() const;

  // Call it often, from one thread. Has each pair try again, and forgets those that succeed.
  void Tend();

 private:
  using Clock = std::chrono::steady_clock;

  struct Rift {
    bool lost_a_side() const { return reporter.link->closed() || peer.link->closed(); }

    Side reporter;
    Side peer;
    std::shared_ptr<PendingReply> probe;  // These two are Tend's.
    Clock::time_point next_probe;
  };

  static bool IsOver(Rift& rift);

  const ClusterLayout& layout_;
  mutable std::mutex mutex_;
  std::vector<std::shared_ptr<Rift>> rifts_;  // Guarded by mutex_.
};

}  // namespace atl
