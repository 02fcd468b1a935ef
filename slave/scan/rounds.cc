#include "slave/scan/rounds.h"

#include <numeric>

#include "common/base/status.h"

namespace atl {

Rounds::Rounds(NodeId id, Execution& execution, size_t width)
    : id_(id),
      execution_(execution),
      channel_(execution.channel(id)),
      width_(width),
      outbox_(channel_, width, execution.tuning().batch_rows) {}

// Sending is a task of its own, since it waits for credit that only receiving gives.
absl::StatusOr<bool> Rounds::Run(Fragment& fragment, Sender send, Sink receive) {
  Completion sending;
  RETURN_IF_ERROR(execution_.workspace().scheduler.Spawn([&] {
    const absl::Status status = Send(send);
    execution_.Fail(status);
    sending.Finish(status);
  }));
  absl::StatusOr<bool> more = Receive(fragment, receive);
  execution_.Fail(more.status());
  RETURN_IF_ERROR(sending.Wait());
  return more;
}

absl::Status Rounds::Send(Sender send) {
  Fragment fragment(execution_, id_);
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

absl::StatusOr<bool> Rounds::Receive(Fragment& fragment, Sink receive) {
  std::vector<bool> open(channel_.sender_count(), true);
  bool more = false;
  for (Batch rows;;) {
    ASSIGN_OR_RETURN(const std::optional<size_t> sender, channel_.Take(open, fragment, rows));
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
