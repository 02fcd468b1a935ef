#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <list>
#include <mutex>
#include <thread>
#include <utility>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/time/time.h"
#include "common/base/threads/cancellation.h"
#include "master/api/guard/admission.h"

namespace atl::api {

inline absl::Status ClientLeft() { return absl::CancelledError("the client has left"); }

// A running call, as its handler and the watcher share it.
class WatchedCall {
 public:
  // Neither may block.
  struct Client {
    std::function<bool()> has_left;  // Also true once the call's deadline has passed.
    std::function<void()> hang_up;   // Makes the call's reads and writes fail.
  };

  explicit WatchedCall(Client client) : client_(std::move(client)) {}

  Cancellation& cancellation() { return cancellation_; }

  // These run a read or a write of the stream, and the call is ended if that takes longer than the
  // watcher's patience and delays another. One read and one write may run at once.
  bool AwaitRead(absl::FunctionRef<bool()> read) { return Await(read, reading_since_); }
  bool AwaitWrite(absl::FunctionRef<bool()> write) { return Await(write, writing_since_); }
  void NoteDelaying() { delaying_ = true; }

  // The call has a query's turn, so it delays another whenever turns are wanted.
  void NoteTurn() { has_turn_ = true; }

 private:
  friend class CallWatcher;
  using Clock = std::chrono::steady_clock;

  static bool Await(absl::FunctionRef<bool()> transfer, std::atomic<Clock::time_point>& since);
  void Check(absl::Duration patience, bool turns_are_wanted);

  const Client client_;
  Cancellation cancellation_;
  std::atomic<Clock::time_point> reading_since_ = Clock::time_point::max();
  std::atomic<Clock::time_point> writing_since_ = Clock::time_point::max();
  std::atomic<bool> delaying_ = false;  // Since the last check.
  std::atomic<bool> has_turn_ = false;
  Clock::time_point last_seen_live_ = Clock::now();
};

// Cancels the calls whose client has left or stalls. gRPC tells a blocking handler of that only
// when asked, and a handler may be deep in a query that has nothing to send.
class CallWatcher {
 public:
  CallWatcher(absl::Duration patience, const Admission& admission)
      : patience_(patience), admission_(admission) {}
  ~CallWatcher();

  // Runs `work` on this thread, with a cancellation that follows the call.
  absl::Status Run(WatchedCall::Client client, absl::FunctionRef<absl::Status(WatchedCall&)> work);

  // Cancels the running calls, and refuses later ones.
  void CancelAll();

 private:
  void Watch();

  const absl::Duration patience_;
  const Admission& admission_;
  std::mutex mutex_;  // Guards all below but thread_.
  std::condition_variable changed_;
  std::list<WatchedCall> calls_;
  bool idle_ = false;
  bool stopping_ = false;
  std::thread thread_{[this] { Watch(); }};
};

}  // namespace atl::api
