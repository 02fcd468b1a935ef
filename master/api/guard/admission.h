#pragma once

#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <list>
#include <mutex>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "common/base/threads/cancellation.h"

namespace atl {

struct AdmissionLimits {
  size_t running = 64;
  size_t queued = 256;
  absl::Duration wait = absl::Seconds(30);
};

struct AdmissionCounts {
  uint64_t running = 0;
  uint64_t queued = 0;
  uint64_t refused = 0;
  double waited_seconds = 0;
};

// Bounds the queries that run at once. Others wait their turn, in order of arrival. Thread-safe.
class Admission {
 public:
  explicit Admission(const AdmissionLimits& limits) : limits_(limits) {}

  // Gives the time that it waited, and the caller must then Leave. Fails with Unavailable if the
  // queue is full or the wait too long, and with DeadlineExceeded if the query's own `timeout`
  // passes first. It uses the listener of `cancellation` meanwhile.
  absl::StatusOr<absl::Duration> Enter(absl::Duration timeout, Cancellation& cancellation);
  void Leave();

  const AdmissionLimits& limits() const { return limits_; }
  AdmissionCounts counts() const;

 private:
  struct Waiter {
    std::condition_variable woken;
    bool admitted = false;
  };

  bool TakeFreePlace();
  absl::Status Queue(Waiter& waiter, absl::Duration timeout, const Cancellation& cancellation);

  const AdmissionLimits limits_;

  mutable std::mutex mutex_;  // Guards the rest, and the waiters.
  std::list<Waiter*> queue_;  // Empty unless every place is taken.
  uint64_t running_ = 0;
  uint64_t refused_ = 0;
  absl::Duration waited_;
};

}  // namespace atl
