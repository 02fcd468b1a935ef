#pragma once

#include <chrono>
#include <cstddef>
#include <functional>
#include <utility>

#include "absl/base/thread_annotations.h"
#include "absl/status/status.h"
#include "absl/synchronization/mutex.h"
#include "atoll/v1/atoll.pb.h"
#include "master/service/service.h"

namespace atl::api {

// What a server tells the client of a load. Each call blocks while the client does not read, and
// the skipped statements that are held back go before any other message. Thread-safe.
class LoadResponses {
 public:
  // `send` returns false if the client has left.
  explicit LoadResponses(std::function<bool(const v1::LoadResponse&)> send)
      : send_(std::move(send)) {}

  // Sends the first report of each phase, and a few more a second.
  void Progress(const LoadProgress& progress);

  absl::Status Skipped(const SkippedStatement& statement);
  absl::Status Barrier();

  // Sends the summary, or returns the load's failure.
  absl::Status Finish(const absl::StatusOr<LoadSummary>& summary);

 private:
  using Clock = std::chrono::steady_clock;

  absl::Status SendSkipped() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::Status Send(const v1::LoadResponse& response) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  const std::function<bool(const v1::LoadResponse&)> send_;

  absl::Mutex mutex_;
  v1::LoadResponse skipped_ ABSL_GUARDED_BY(mutex_);
  size_t skipped_bytes_ ABSL_GUARDED_BY(mutex_) = 0;
  LoadProgress::Phase phase_ ABSL_GUARDED_BY(mutex_) = LoadProgress::Phase::kReading;
  Clock::time_point progress_due_ ABSL_GUARDED_BY(mutex_) = Clock::now();
};

}  // namespace atl::api
