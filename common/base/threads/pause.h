#pragma once

#include <chrono>

namespace atl {

// How long the calling task, or else its plain thread, has spent waiting. The reference stays good
// when a task moves to another thread.
std::chrono::nanoseconds& TimePaused();

// Adds its own life to TimePaused, whatever happens to that meanwhile.
class Pausing {
 public:
  Pausing() = default;
  ~Pausing() { paused_ = before_ + (std::chrono::steady_clock::now() - start_); }
  Pausing(const Pausing&) = delete;
  Pausing& operator=(const Pausing&) = delete;

 private:
  std::chrono::nanoseconds& paused_ = TimePaused();
  const std::chrono::nanoseconds before_ = paused_;
  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace atl
