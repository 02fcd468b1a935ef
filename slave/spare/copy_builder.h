#pragma once

#include "atoll/node/spare.pb.h"
#include "common/exec/run/execution.h"
#include "slave/spare/copy.h"

namespace atl {

struct CopySource {
  ShardId own = 0;
  const Placement& placement;

  // Puts the request, but for its view, to a shard. That may be `own`.
  std::function<absl::StatusOr<node::RowsRead>(ShardId, node::ReadRows&)> read;

  // Fails once the copy is no longer wanted.
  std::function<absl::Status()> check;
};

// Follows the design's path from the shard's own subjects, and fills the copy with what it finds.
// It blocks its thread.
absl::Status FillCopy(const CopySource& source, Workspace& workspace, const Tuning& tuning,
                      SpareCopy& copy);

}  // namespace atl
