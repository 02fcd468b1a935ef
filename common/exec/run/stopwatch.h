#pragma once

#include <algorithm>
#include <chrono>
#include <utility>

#include "common/base/threads/pause.h"
#include "common/exec/run/counters.h"

namespace atl {

// Divides one task's time among the operators that take turns on its stack.
class Stopwatch {
 public:
  using Clock = std::chrono::steady_clock;

  // Call it on the task. `origin` is when the query started.
  Stopwatch(Clock::time_point origin, OperatorCounters& first) : origin_(origin), current_(&first) {
    if (!first.ran()) first.start = switched_ - origin;
  }
  ~Stopwatch() { SwitchTo(*current_); }
  Stopwatch(const Stopwatch&) = delete;
  Stopwatch& operator=(const Stopwatch&) = delete;

  // Charges the time since the last call to the operator that was running, and gives that one.
  OperatorCounters& SwitchTo(OperatorCounters& next) {
    const Clock::time_point now = Clock::now();
    const auto elapsed = now - std::exchange(switched_, now);
    const auto idle = std::min(elapsed, paused_ - std::exchange(paused_before_, paused_));
    current_->idle += idle;
    current_->work += elapsed - idle;
    current_->end = now - origin_;
    if (!next.ran()) next.start = now - origin_;
    return *std::exchange(current_, &next);
  }

 private:
  Clock::time_point origin_;
  OperatorCounters* current_;
  Clock::time_point switched_ = Clock::now();
  const std::chrono::nanoseconds& paused_ = TimePaused();
  std::chrono::nanoseconds paused_before_ = paused_;
};

}  // namespace atl
