#include "common/exec/run/fragment.h"

#include "common/base/status.h"

namespace atl {
namespace {

constexpr std::chrono::milliseconds kTimeSlice(1);
constexpr std::chrono::milliseconds kFlushInterval(5);

}  // namespace

absl::Status Fragment::Run(NodeId id, Sink sink) {
  if (!execution_.RunsHere(node(id).site)) return absl::OkStatus();
  OperatorCounters& counters = execution_.counters(id);
  OperatorCounters& reader = stopwatch_.SwitchTo(counters);
  absl::Status status = execution_.RunOperator(id, *this, [&](Batch& batch) {
    counters.rows += batch.rows;
    ++counters.batches;
    OperatorCounters& producer = stopwatch_.SwitchTo(reader);
    absl::Status taken = sink(batch);
    stopwatch_.SwitchTo(producer);
    return taken;
  });
  execution_.CloseInputs(id);
  stopwatch_.SwitchTo(reader);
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

// The wait may be long. That matters if the rows in hand could end the query, as with ASK or a
// LIMIT that no sort is under, and is worth more messages then.
absl::Status Fragment::Idle() {
  const PlanNode& root = execution_.plan().nodes.back();
  const bool urgent = root.op == Operator::kSlice && node(root.inputs[0]).op != Operator::kSort &&
                      node(root.inputs[0]).route != Route::kMerge;
  return urgent && flush_ ? flush_() : FlushIfDue(Clock::now());
}

absl::Status Fragment::FlushIfDue(Clock::time_point now) {
  if (!flush_ || now - flushed_ < kFlushInterval) return absl::OkStatus();
  flushed_ = now;
  return flush_();
}

}  // namespace atl
