#pragma once

#include <functional>

namespace atl {

// Runs `work` on the calling thread, with a stack as large as a task's, so that how deep it may
// recurse does not depend on who made the thread. A nested call shares the outer one's stack.
void RunOnLargeStack(const std::function<void()>& work);

}  // namespace atl
