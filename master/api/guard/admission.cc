#include "master/api/guard/admission.h"

#include <algorithm>

#include "absl/time/clock.h"
#include "common/base/status.h"

namespace atl {
namespace {

// Stands for no limit, and does not overflow a clock.
constexpr absl::Duration kLongestWait = absl::Hours(24 * 365);

}  // namespace

absl::StatusOr<absl::Duration> Admission::Enter(absl::Duration timeout,
                                                Cancellation& cancellation) {
  if (const std::lock_guard lock(mutex_); TakeFreePlace()) return absl::ZeroDuration();

  const absl::Time start = absl::Now();
  Waiter waiter;
  cancellation.SetListener([&](const absl::Status&) {
    const std::lock_guard lock(mutex_);
    waiter.woken.notify_one();
  });
  const absl::Status outcome = Queue(waiter, timeout, cancellation);
  cancellation.SetListener(nullptr);

  const absl::Duration waited = absl::Now() - start;
  const std::lock_guard lock(mutex_);
  waited_ += waited;
  RETURN_IF_ERROR(outcome);
  return waited;
}

bool Admission::TakeFreePlace() {
  if (running_ == limits_.running) return false;
  ++running_;
  return true;
}

absl::Status Admission::Queue(Waiter& waiter, absl::Duration timeout,
                              const Cancellation& cancellation) {
  std::unique_lock lock(mutex_);
  if (TakeFreePlace()) return absl::OkStatus();
  if (queue_.size() == limits_.queued) {
    ++refused_;
    return absl::UnavailableError(Cat("the server is busy: its queries are at their limits of ",
                                      running_, " running and ", queue_.size(),
                                      " waiting; try again shortly"));
  }
  const auto place = queue_.insert(queue_.end(), &waiter);
  waiter.woken.wait_for(lock,
                        absl::ToChronoNanoseconds(std::min({timeout, limits_.wait, kLongestWait})),
                        [&] { return waiter.admitted || cancellation.cancelled(); });
  if (waiter.admitted) return absl::OkStatus();
  queue_.erase(place);
  RETURN_IF_ERROR(cancellation.status());
  if (timeout <= limits_.wait) {
    return absl::DeadlineExceededError(Cat("the query's timeout of ", absl::FormatDuration(timeout),
                                           " passed while it waited for its turn"));
  }
  ++refused_;
  return absl::UnavailableError(Cat("the server is busy: the query got no turn within ",
                                    absl::FormatDuration(limits_.wait), "; try again shortly"));
}

void Admission::Leave() {
  const std::lock_guard lock(mutex_);
  if (queue_.empty()) {
    --running_;
    return;
  }
  queue_.front()->admitted = true;
  queue_.front()->woken.notify_one();
  queue_.pop_front();
}

AdmissionCounts Admission::counts() const {
  const std::lock_guard lock(mutex_);
  return {running_, queue_.size(), refused_, absl::ToDoubleSeconds(waited_)};
}

}  // namespace atl
