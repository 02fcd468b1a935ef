#include "common/base/threads/pause.h"

#include "common/base/threads/fiber.h"

namespace atl {

std::chrono::nanoseconds& TimePaused() {
  if (Fiber* const fiber = Fiber::Current()) return fiber->paused();
  thread_local std::chrono::nanoseconds paused{};
  return paused;
}

}  // namespace atl
