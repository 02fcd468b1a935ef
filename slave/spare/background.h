#pragma once

#include <sys/resource.h>
#include <unistd.h>

#include "common/base/threads/scheduler.h"

namespace atl {

// As RunBlocking, on a thread that the kernel serves after those of queries.
inline absl::Status RunInBackground(const std::function<absl::Status()>& work) {
  constexpr int kNiceness = 10;
  const pid_t caller = gettid();
  return RunBlocking([&] {
    if (gettid() != caller) setpriority(PRIO_PROCESS, gettid(), kNiceness);
    return work();
  });
}

}  // namespace atl
