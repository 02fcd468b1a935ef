#pragma once

#include <boost/context/fiber.hpp>
#include <chrono>
#include <functional>
#include <memory>
#include <mutex>

#include "absl/functional/function_ref.h"

namespace atl {

class Scheduler;

// A stack on which tasks run, one after another, and can pause.
class Fiber {
 public:
  enum class Pause { kFinished, kYielded, kWaiting };

  // Null if the stack cannot be mapped. Without a scheduler, a task waits as its thread would.
  static std::unique_ptr<Fiber> Create(Scheduler* scheduler);
  ~Fiber();

  // The scheduler's fiber that the calling thread is running, or null.
  static Fiber* Current();

  void Assign(std::function<void()> task) {
    task_ = std::move(task);
    borrowed_ = {};
  }

  // Runs the task until it pauses, then calls `paused`. After that, a fiber that is waiting belongs
  // to whoever wakes it.
  Pause Resume(absl::FunctionRef<void()> paused = [] {});

  // Called by the task. `held` is unlocked once the fiber has left its thread.
  void Suspend(Pause reason, std::mutex* held = nullptr);

  // How long its task has run as an errand.
  std::chrono::nanoseconds& borrowed() { return borrowed_; }

  // For TimePaused.
  std::chrono::nanoseconds& paused() { return paused_; }

  Scheduler& scheduler() const { return *scheduler_; }

 private:
  Fiber(Scheduler* scheduler, void* stack);
  boost::context::fiber Main(boost::context::fiber&& caller);

  Scheduler* scheduler_;
  void* stack_;
  boost::context::fiber self_;
  boost::context::fiber caller_;
  std::function<void()> task_;
  std::chrono::nanoseconds borrowed_{};
  std::chrono::nanoseconds paused_{};
  Pause reason_ = Pause::kFinished;
  std::mutex* held_ = nullptr;
  const void* caller_stack_ = nullptr;
  size_t caller_stack_bytes_ = 0;
};

}  // namespace atl
