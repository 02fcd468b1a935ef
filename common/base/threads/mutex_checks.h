#pragma once

#include "absl/synchronization/mutex.h"

namespace atl {

// Debian builds Abseil with its deadlock detector on. That walks a global graph on every lock, and
// gRPC takes several locks for each message.
inline void TurnOffMutexChecks() {
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
}

}  // namespace atl
