#pragma once

#include <chrono>
#include <functional>

#include "common/exec/run/execution.h"
#include "common/exec/run/sink.h"
#include "common/exec/run/stopwatch.h"

namespace atl {

// One task's run through a tree of operators. Each operator is a function that runs its inputs
// through here, and pushes its rows to a sink.
class Fragment {
 public:
  // Call it on the task. Time outside any operator counts for `consumer`: the node that the rows
  // are for, or one past the root for the query's reader.
  Fragment(Execution& execution, NodeId consumer)
      : execution_(execution),
        stopwatch_(execution.started(), execution.intake_counters(consumer)) {}

  // Pushes the rows of a node, in its columns. A node runs at most once.
  absl::Status Run(NodeId id, Sink sink);

  // The same, in other columns.
  absl::Status RunAs(NodeId id, std::span<const Variable> columns, Sink sink);

  // A loop calls this for each batch or so. It fails if the query has stopped, and lets other tasks
  // have the thread.
  absl::Status Checkpoint();

  // `flush` sends on the rows that the fragment's consumer holds back. It is called now and then,
  // so that a rare row does not wait for a batch to fill.
  void SetFlush(std::function<absl::Status()> flush) { flush_ = std::move(flush); }

  // The fragment is about to wait for input.
  absl::Status Idle();

  Execution& execution() const { return execution_; }
  const PlanNode& node(NodeId id) const { return execution_.node(id); }
  size_t batch_rows() const { return execution_.tuning().batch_rows; }

 private:
  using Clock = std::chrono::steady_clock;

  absl::Status FlushIfDue(Clock::time_point now);

  Execution& execution_;
  Stopwatch stopwatch_;
  std::function<absl::Status()> flush_;
  Clock::time_point yielded_ = Clock::now();
  Clock::time_point flushed_ = yielded_;
};

}  // namespace atl
