#include "common/base/threads/cancellation.h"

#include <utility>

namespace atl {

void Cancellation::Cancel(absl::Status reason) {
  const std::lock_guard lock(mutex_);
  if (cancelled()) return;
  reason_ = std::move(reason);
  cancelled_.store(true, std::memory_order_release);
  if (listener_) listener_(reason_);
}

void Cancellation::SetListener(std::function<void(const absl::Status&)> listener) {
  const std::lock_guard lock(mutex_);
  listener_ = std::move(listener);
  if (listener_ && cancelled()) listener_(reason_);
}

}  // namespace atl
