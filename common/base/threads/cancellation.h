#pragma once

#include <atomic>
#include <functional>
#include <mutex>

#include "absl/status/status.h"

namespace atl {

// Lets any thread stop one request. The first reason stands.
class Cancellation {
 public:
  // `reason` must not be OK.
  void Cancel(absl::Status reason);

  bool cancelled() const { return cancelled_.load(std::memory_order_acquire); }

  // OK until Cancel is called.
  absl::Status status() const { return cancelled() ? reason_ : absl::OkStatus(); }

  // Has Cancel call `listener`, at once if it already ran. There is one listener; null removes it.
  // When this returns, the former listener is not running and never will. A listener must not
  // block.
  void SetListener(std::function<void(const absl::Status&)> listener);

 private:
  std::mutex mutex_;
  std::function<void(const absl::Status&)> listener_;  // Guarded by mutex_.
  absl::Status reason_;                                // Written once, before cancelled_.
  std::atomic<bool> cancelled_ = false;
};

}  // namespace atl
