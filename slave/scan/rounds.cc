#include "slave/scan/rounds.h"

#include <numeric>

#include "common/base/status.h"

namespace atl {

Rounds::Rounds(NodeId id, Fragment& fragment, size_t width)
    : id_(id),
      fragment_(fragment),
      channel_(fragment.execution().channel(id)),
      width_(width),
      outbox_(channel_, width, fragment.batch_rows()) {}

// Sending is a task of its own, since it waits for credit that only receiving gives.
absl::StatusOr<bool> Rounds::Run(Sender send, Sink receive) {
  Execution& execution = fragment_.execution();
  Completion sending;
  RETURN_IF_ERROR(execution.workspace().scheduler.Spawn([&] {
    const absl::Status status = Send(send);
    execution.Fail(status);
    sending.Finish(status);
  }));
  absl::StatusOr<bool> more = Receive(receive);
  execution.Fail(more.status());
  RETURN_IF_ERROR(sending.Wait());
  return more;
}

absl::Status Rounds::Send(Sender send) {
  Fragment fragment(fragment_.execution(), id_);
  ASSIGN_OR_RETURN(const bool sent, send(outbox_, fragment));
  Selection receivers(shard_count());
  std::iota(receivers.begin(), receivers.end(), 0);
  Batch ends(width_);
  ends.rows = receivers.size();
  for (Column& column : ends.columns) column.assign(ends.rows, kUnbound);
  ends.columns[width_ - 2].assign(ends.rows, BooleanId(sent));
  ends.columns[width_ - 1].assign(ends.rows, kEnd);
  RETURN_IF_ERROR(outbox_.FlushBroadcast());
  RETURN_IF_ERROR(outbox_.Scatter(ends, receivers));
  return outbox_.Flush();
}

absl::StatusOr<bool> Rounds::Receive(Sink receive) {
  std::vector<bool> open(channel_.sender_count(), true);
  bool more = false;
  for (Batch rows;;) {
    ASSIGN_OR_RETURN(const std::optional<size_t> sender, channel_.Take(open, fragment_, rows));
    if (!sender) return more;
    if (rows.columns[width_ - 1].back() == kEnd) {
      open[*sender] = false;
      more = more || rows.columns[width_ - 2].back() == BooleanId(true);
      for (Column& column : rows.columns) column.pop_back();
      if (--rows.rows == 0) continue;
    }
    RETURN_IF_ERROR(receive(rows));
  }
}

}  // namespace atl
