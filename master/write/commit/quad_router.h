#pragma once

#include <deque>
#include <memory>
#include <vector>

#include "common/exec/batch.h"
#include "master/cluster/cluster.h"

namespace atl {

// Stages quads on their subjects' shards. It waits when a slave falls behind. Not thread-safe.
class QuadRouter {
 public:
  QuadRouter(const Cluster& cluster, const ShardLinks& links, const Placement& placement,
             FrameKind kind, size_t batch_rows);

  absl::Status Add(const Batch& quads);

  // Returns once the slaves have them all.
  absl::Status Finish();

 private:
  struct Destination {
    Batch pending{4};
    Selection rows;
    std::deque<std::shared_ptr<PendingReply>> unanswered;
  };

  absl::Status Send(ShardId shard, size_t most_unanswered);

  const Cluster& cluster_;
  const ShardLinks& links_;
  const Placement& placement_;
  FrameKind kind_;
  size_t batch_rows_;
  std::vector<Destination> destinations_;
};

}  // namespace atl
