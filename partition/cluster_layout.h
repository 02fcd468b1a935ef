#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "partition/placement.h"

namespace atl {

// Numbers the replicas of one layout: those of shard 0, then those of shard 1, and so on.
using ReplicaId = uint32_t;

// Which slaves hold which shards. There is a shard for each slave. Copy 0 of a shard is on its own
// slave, copy 1 on the next, and so on round the list.
struct ClusterLayout {
  size_t shard_count() const { return slaves.size(); }
  size_t replica_count() const { return slaves.size() * replicas; }

  ReplicaId IdOf(ShardId shard, size_t copy) const { return shard * replicas + copy; }
  ShardId ShardOf(ReplicaId replica) const { return replica / replicas; }
  size_t CopyOf(ReplicaId replica) const { return replica % replicas; }
  size_t SlaveOf(ReplicaId replica) const {
    return (ShardOf(replica) + CopyOf(replica)) % slaves.size();
  }
  const std::string& AddressOf(ReplicaId replica) const { return slaves[SlaveOf(replica)]; }

  ReplicaId HeldBy(size_t slave, size_t copy) const {
    return IdOf((slave + slaves.size() - copy) % slaves.size(), copy);
  }

  uint64_t generation = 0;  // Each repartition takes a new one.
  std::vector<std::string> slaves;
  size_t replicas = 1;  // Of each shard. At most the number of slaves.
};

}  // namespace atl
