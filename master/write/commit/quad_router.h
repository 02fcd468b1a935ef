#pragma once

#include <deque>
#include <memory>
#include <vector>

#include "common/exec/batch.h"
#include "master/cluster/replicas/write_team.h"
#include "partition/cover.h"

namespace atl {

// Stages quads on their subjects' shards. It waits when a slave falls behind. Not thread-safe.
class QuadRouter {
 public:
  QuadRouter(const WriteTeam& team, const Placement& placement, FrameKind kind, size_t batch_rows);

  // Every batch has four columns, or every one has a fifth for the stamps.
  absl::Status Add(const Batch& quads);

  // Returns once the slaves have them all.
  absl::Status Finish();

 private:
  struct Destination {
    Batch pending;
    Selection rows;
    std::deque<WriteTeam::Call> unanswered;
  };

  absl::Status Send(ShardId shard, size_t most_unanswered);

  const WriteTeam& team_;
  const Placement& placement_;
  FrameKind kind_;
  size_t batch_rows_;
  std::vector<Destination> destinations_;
};

// For a cover to read.
std::vector<EncodedQuad> QuadsOf(const Batch& quads);

}  // namespace atl
