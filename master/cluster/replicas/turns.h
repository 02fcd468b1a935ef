#pragma once

#include <chrono>
#include <condition_variable>
#include <list>
#include <memory>
#include <mutex>

#include "absl/functional/function_ref.h"

namespace atl {

// A lock that is granted in the order of asking, so that steady writes cannot keep it from a
// replica that wants to join them. Thread-safe.
class Turns {
 public:
  struct Ender {
    void operator()(Turns* turns) const { turns->End(); }
  };
  using Turn = std::unique_ptr<Turns, Ender>;

  Turn Take() {
    return TakeUnless([] { return false; });
  }

  // Null if `give_up`, which is asked now and then, says so first.
  Turn TakeUnless(absl::FunctionRef<bool()> give_up) {
    constexpr std::chrono::milliseconds kAskInterval(20);
    std::unique_lock lock(mutex_);
    const auto place = queue_.emplace(queue_.end());
    while (!changed_.wait_for(lock, kAskInterval, [&] { return queue_.begin() == place; })) {
      if (!give_up()) continue;
      queue_.erase(place);
      return nullptr;
    }
    return Turn(this);
  }

 private:
  void End() {
    const std::lock_guard lock(mutex_);
    queue_.pop_front();
    changed_.notify_all();
  }

  std::mutex mutex_;  // Guards the rest.
  std::condition_variable changed_;
  std::list<bool> queue_;  // The first has the turn.
};

}  // namespace atl
