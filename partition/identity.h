#pragma once

#include "atoll/node/stored.pb.h"
#include "partition/cluster_layout.h"

namespace atl {

// How the master and the other replicas ask a slave for one of its replicas.
inline node::Identity IdentityOf(uint64_t cluster, const ClusterLayout& layout, ReplicaId replica) {
  node::Identity identity;
  identity.set_cluster(cluster);
  identity.set_generation(layout.generation);
  identity.set_shard_count(layout.shard_count());
  identity.set_shard(layout.ShardOf(replica));
  identity.set_copy(layout.CopyOf(replica));
  return identity;
}

}  // namespace atl
