#include "common/base/large_stack.h"

#include "common/base/fiber.h"

namespace atl {

void RunOnLargeStack(std::function<void()> work) {
  thread_local const std::unique_ptr<Fiber> fiber = Fiber::Create(nullptr);
  if (!fiber) return work();
  fiber->Assign(std::move(work));
  fiber->Resume();
}

}  // namespace atl
