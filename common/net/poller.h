#pragma once

#include <array>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "absl/functional/function_ref.h"

namespace grpc {
class CompletionQueue;
}

namespace atl {

// Handles the events of a completion queue, on one thread at a time. Waking a thread costs more
// than a small query's work, so this spares two kinds of waking:
//
// - The thread that handles an event also runs the tasks that it makes ready, as Errands.
// - A thread that awaits an answer may attend, and handle the events itself.
//
// Either leaves the queue unwatched for a moment. If that lasts, another thread takes over.
// Thread-safe.
class Poller {
 public:
  // The queue's tags.
  using Event = std::function<void(bool ok)>;

  explicit Poller(std::unique_ptr<grpc::CompletionQueue> queue);
  ~Poller();

  // Shuts the queue down, and returns once it is drained.
  void Stop();

  // As Transport's.
  bool Attend();
  void ReceiveUntil(absl::FunctionRef<bool()> done);
  void Leave();

  // Call it for each write. One that is not the attending thread's ends the attendance.
  void NoteWrite();

  // For an event's handler. `chore` is called before each wait for events until it gives true,
  // which it must when it is `overdue`: within a few milliseconds. It may be called on any thread.
  using Chore = std::function<bool(bool overdue)>;
  void Postpone(Chore chore);

  grpc::CompletionQueue& queue() { return *queue_; }

 private:
  using Clock = std::chrono::steady_clock;
  enum class Holder { kNobody, kOwnThread, kGuest };

  void Work();
  bool AwaitTurn(std::unique_lock<std::mutex>& lock);
  void Poll();
  void DoChores(std::unique_lock<std::mutex>& lock, bool overdue);
  void Vacate();
  void Summon();

  std::unique_ptr<grpc::CompletionQueue> queue_;

  std::mutex mutex_;  // Guards the rest.
  std::condition_variable vacated_;
  std::condition_variable offered_;
  Holder holder_ = Holder::kNobody;
  uint64_t vacancies_ = 0;
  bool summoned_ = true;  // An own thread should take the queue as soon as it can.
  bool watched_ = false;  // An own thread is checking now and then for a vacancy that lasts.
  bool on_errands_ = false;
  bool drained_ = false;
  std::vector<Chore> chores_;
  std::thread::id guest_;
  bool guest_welcome_ = false;
  Clock::time_point guest_deadline_;

  std::array<std::thread, 2> threads_;
};

}  // namespace atl
