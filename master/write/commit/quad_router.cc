#include "master/write/commit/quad_router.h"

#include "common/base/status.h"
#include "common/exec/batch_codec.h"

namespace atl {
namespace {

constexpr size_t kWindow = 4;

}  // namespace

QuadRouter::QuadRouter(const WriteTeam& team, const Placement& placement, FrameKind kind,
                       size_t batch_rows)
    : team_(team),
      placement_(placement),
      kind_(kind),
      batch_rows_(batch_rows),
      destinations_(team.shard_count()) {}

absl::Status QuadRouter::Add(const Batch& quads) {
  if (quads.rows == 0) return absl::OkStatus();
  for (uint32_t row = 0; row < quads.rows; ++row) {
    destinations_[placement_.ShardOf(quads.columns[0][row])].rows.push_back(row);
  }
  for (ShardId shard = 0; shard < destinations_.size(); ++shard) {
    Destination& destination = destinations_[shard];
    destination.pending.columns.resize(quads.columns.size());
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
    destination.unanswered.push_back(team_.AskAll(shard, kind_, EncodeBatch(destination.pending)));
    destination.pending.Clear();
  }
  for (; destination.unanswered.size() > most_unanswered; destination.unanswered.pop_front()) {
    RETURN_IF_ERROR(team_.Await(destination.unanswered.front()).status());
  }
  return absl::OkStatus();
}

std::vector<EncodedQuad> QuadsOf(const Batch& quads) {
  std::vector<EncodedQuad> rows(quads.rows);
  const auto& columns = quads.columns;
  for (size_t row = 0; row < quads.rows; ++row)
    rows[row] = {columns[0][row], columns[1][row], columns[2][row], columns[3][row]};
  return rows;
}

}  // namespace atl
