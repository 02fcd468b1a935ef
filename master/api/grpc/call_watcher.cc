#include "master/api/grpc/call_watcher.h"

#include <algorithm>
#include <string>

#include "common/base/log.h"
#include "common/base/status.h"

namespace atl::api {
namespace {

constexpr auto kWatchInterval = std::chrono::milliseconds(20);

// How long a cancelled call may take to tell its client why.
constexpr auto kStallGrace = std::chrono::seconds(10);

absl::Status Stopping() { return absl::UnavailableError("the server is stopping"); }

}  // namespace

bool WatchedCall::Await(absl::FunctionRef<bool()> transfer, std::atomic<Clock::time_point>& since) {
  since = Clock::now();
  const bool done = transfer();
  since = Clock::time_point::max();
  return done;
}

void WatchedCall::Check(absl::Duration patience, bool turns_are_wanted) {
  const Clock::time_point waiting_since = std::min(reading_since_.load(), writing_since_.load());
  if (client_.has_left()) {
    cancellation_.Cancel(ClientLeft());
  } else if (cancellation_.cancelled()) {
    // The query timed out, and its thread may be waiting for a client that does not read.
    if (Clock::now() - last_seen_live_ > kStallGrace) client_.hang_up();
  } else if ((delaying_.exchange(false) || (has_turn_ && turns_are_wanted)) &&
             absl::FromChrono(Clock::now() - waiting_since) > patience) {
    const std::string cause = Cat("ended a ", has_turn_ ? "query" : "load",
                                  " whose client stalled for ", absl::FormatDuration(patience),
                                  " while another ", has_turn_ ? "query" : "write", " waited");
    Log(LogLevel::kWarning, cause);
    cancellation_.Cancel(absl::DeadlineExceededError(cause));
    client_.hang_up();
  } else {
    last_seen_live_ = Clock::now();
  }
}

CallWatcher::~CallWatcher() {
  CancelAll();
  thread_.join();
}

absl::Status CallWatcher::Run(WatchedCall::Client client,
                              absl::FunctionRef<absl::Status(WatchedCall&)> work) {
  std::unique_lock lock(mutex_);
  if (stopping_) return Stopping();
  const auto call = calls_.emplace(calls_.end(), std::move(client));
  if (idle_) changed_.notify_one();
  lock.unlock();
  absl::Status status = work(*call);
  lock.lock();
  calls_.erase(call);
  return status;
}

void CallWatcher::CancelAll() {
  const std::lock_guard lock(mutex_);
  stopping_ = true;
  for (WatchedCall& call : calls_) call.cancellation().Cancel(Stopping());
  changed_.notify_one();
}

void CallWatcher::Watch() {
  std::unique_lock lock(mutex_);
  for (uint64_t refused = 0; !stopping_;) {
    idle_ = calls_.empty();
    changed_.wait(lock, [this] { return stopping_ || !calls_.empty(); });
    idle_ = false;
    changed_.wait_for(lock, kWatchInterval, [this] { return stopping_; });
    const AdmissionCounts queries = admission_.counts();
    const bool turns_are_wanted =
        std::exchange(refused, queries.refused) != queries.refused || queries.queued > 0;
    for (WatchedCall& call : calls_) call.Check(patience_, turns_are_wanted);
  }
}

}  // namespace atl::api
