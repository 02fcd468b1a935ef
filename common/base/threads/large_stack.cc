#include "common/base/threads/large_stack.h"

#include "common/base/threads/fiber.h"

namespace atl {

void RunOnLargeStack(const std::function<void()>& work) {
  thread_local const std::unique_ptr<Fiber> fiber = Fiber::Create(nullptr);
  thread_local bool in_use = false;
  if (!fiber || in_use) return work();
  in_use = true;
  fiber->Assign(std::cref(work));
  fiber->Resume();
  in_use = false;
}

}  // namespace atl
