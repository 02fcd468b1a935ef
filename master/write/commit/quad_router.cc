#include "master/write/commit/quad_router.h"

#include "common/base/status.h"
#include "common/exec/batch_codec.h"

namespace atl {
namespace {

constexpr size_t kWindow = 4;

}  // namespace

QuadRouter::QuadRouter(const Cluster& cluster, const ShardLinks& links, const Placement& placement,
                       FrameKind kind, size_t batch_rows)
    : cluster_(cluster),
      links_(links),
      placement_(placement),
      kind_(kind),
      batch_rows_(batch_rows),
      destinations_(links.size()) {}

absl::Status QuadRouter::Add(const Batch& quads) {
  for (uint32_t row = 0; row < quads.rows; ++row) {
    destinations_[placement_.ShardOf(quads.columns[0][row])].rows.push_back(row);
  }
  for (ShardId shard = 0; shard < destinations_.size(); ++shard) {
    Destination& destination = destinations_[shard];
    destination.pending.Append(quads, destination.rows);
    destination.rows.clear();
    if (destination.pending.rows >= batch_rows_) RETURN_IF_ERROR(Send(shard, kWindow));
  }
  return absl::OkStatus();
}

absl::Status QuadRouter::Finish() {
  for (ShardId shard = 0; shard < destinations_.size(); ++shard) RETURN_IF_ERROR(Send(shard, 0));
  return absl::OkStatus();
}

absl::Status QuadRouter::Send(ShardId shard, size_t most_unanswered) {
  Destination& destination = destinations_[shard];
  if (destination.pending.rows > 0) {
    destination.unanswered.push_back(links_[shard]->Call(kind_, EncodeBatch(destination.pending)));
    destination.pending.Clear();
  }
  for (; destination.unanswered.size() > most_unanswered; destination.unanswered.pop_front()) {
    RETURN_IF_ERROR(cluster_.Blame(shard, destination.unanswered.front()->Wait().status()));
  }
  return absl::OkStatus();
}

}  // namespace atl
