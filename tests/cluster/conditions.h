#pragma once

#include <cstddef>
#include <functional>

#include "absl/time/time.h"

namespace atl::test {

// How long a test waits for what must happen. Only a failing test waits this long.
inline constexpr absl::Duration kPatience = absl::Seconds(120);

// Polls until `condition` holds. False if patience runs out first.
bool Eventually(const std::function<bool()>& condition);

// Waits until no other thread of this process wants a core. A thread that a busy machine keeps
// waiting still wants one, so the answer does not depend on the machine's load.
bool EventuallyIdle();

// The memory that this process holds.
size_t HeldBytes();

}  // namespace atl::test
