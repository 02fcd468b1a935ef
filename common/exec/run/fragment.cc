#include "common/exec/run/fragment.h"

#include "common/base/status.h"

namespace atl {
namespace {

constexpr std::chrono::milliseconds kTimeSlice(1);
constexpr std::chrono::milliseconds kFlushInterval(5);

}  // namespace

absl::Status Fragment::Run(NodeId id, Sink sink) {
  if (!execution_.RunsHere(node(id).site)) return absl::OkStatus();
  absl::Status status = execution_.RunOperator(id, *this, sink);
  execution_.CloseInputs(id);
  return status;
}

absl::Status Fragment::RunAs(NodeId id, std::span<const Variable> columns, Sink sink) {
  Projection projection(node(id).columns, columns);
  return Run(id, [&](Batch& batch) { return projection.Push(batch, sink); });
}

absl::Status Fragment::Checkpoint() {
  const Clock::time_point now = Clock::now();
  if (now - yielded_ >= kTimeSlice) {
    RETURN_IF_ERROR(FlushIfDue(now));
    Scheduler::Yield();
    yielded_ = Clock::now();
  }
  return execution_.cancellation().status();
}

absl::Status Fragment::FlushIfDue(Clock::time_point now) {
  if (!flush_ || now - flushed_ < kFlushInterval) return absl::OkStatus();
  flushed_ = now;
  return flush_();
}

}  // namespace atl
