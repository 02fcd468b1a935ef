#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "absl/status/status.h"

namespace atl {

class Fiber;

// Runs tasks as fibers on a few threads. A task that waits on a Condition gives up its thread, and
// may resume on another one.
class Scheduler {
 public:
  // With kShared, a task may also run among the Errands of a thread that makes it ready.
  enum class Tasks { kOwn, kShared };

  explicit Scheduler(size_t threads, Tasks tasks = Tasks::kOwn);

  ~Scheduler();

  // Waits for every task to end. Only a task may spawn another after this is called.
  void Join();

  // Tasks start in the order given. Fails if there is no room for another stack.
  absl::Status Spawn(std::function<void()> task);

  // Lets waiting tasks run first. Does nothing on a plain thread.
  static void Yield();

  // False on a plain thread.
  static bool InTask();

 private:
  friend class Condition;
  friend class Errands;

  void Work();
  void MakeReady(Fiber* fiber);
  void Enqueue(Fiber* fiber);
  void Recycle(Fiber* fiber);

  const Tasks tasks_;
  std::mutex mutex_;  // Guards the rest but threads_.
  std::condition_variable changed_;
  std::deque<Fiber*> ready_;
  std::vector<std::unique_ptr<Fiber>> spare_;
  size_t unfinished_ = 0;
  bool stopping_ = false;
  std::vector<std::thread> threads_;
};

// While one lives, it collects the young tasks that its thread makes ready, so that the thread can
// run them and need not wake a worker. Those that it does not finish go to the workers. The thread
// must not wait for them meanwhile.
class Errands {
 public:
  Errands();
  ~Errands();
  Errands(const Errands&) = delete;
  Errands& operator=(const Errands&) = delete;

  bool empty() const { return ready_.empty(); }

  // Runs them until all wait or have ended, or for about a millisecond.
  void Run();

 private:
  friend class Scheduler;

  Errands* outer_;
  std::vector<Fiber*> ready_;
};

// A condition variable for tasks and plain threads alike. Every call needs the same mutex held.
class Condition {
 public:
  void Wait(std::unique_lock<std::mutex>& lock);

  template <typename Predicate>
  void Wait(std::unique_lock<std::mutex>& lock, Predicate done) {
    while (!done()) Wait(lock);
  }

  // A plain thread waits for up to `patience`; a task does not wait, and gets false.
  bool Linger(std::unique_lock<std::mutex>& lock, std::chrono::milliseconds patience);

  void NotifyAll();

 private:
  std::condition_variable threads_;
  std::vector<Fiber*> fibers_;
};

// Happens once, with a Status.
class Completion {
 public:
  void Finish(absl::Status status);
  absl::Status Wait();

  // Waits as Condition::Linger does.
  bool FinishesWithin(std::chrono::milliseconds patience);

 private:
  std::mutex mutex_;  // Guards the rest.
  Condition finished_;
  bool done_ = false;
  absl::Status status_;
};

// Runs work that blocks in a system call on a thread of its own, so that it holds no worker.
absl::Status RunBlocking(const std::function<absl::Status()>& work);

// The cores that this process may use.
size_t CoreCount();

}  // namespace atl
