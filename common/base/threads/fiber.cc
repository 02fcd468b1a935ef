#include "common/base/threads/fiber.h"

#include <sys/mman.h>

#include <utility>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#include <sanitizer/common_interface_defs.h>
#endif

namespace atl {
namespace {

// Address space only: a page takes memory once it is touched. The deepest plan allowed fits.
constexpr size_t kStackBytes = size_t{64} << 20;
constexpr size_t kGuardBytes = size_t{64} << 10;

thread_local Fiber* current_fiber = nullptr;

// AddressSanitizer must be told of each change of stack.
#ifdef __SANITIZE_ADDRESS__
void Leave(void** saved, const void* stack, size_t bytes) {
  __sanitizer_start_switch_fiber(saved, stack, bytes);
}
void Arrive(void* saved, const void** from, size_t* bytes) {
  __sanitizer_finish_switch_fiber(saved, from, bytes);
}
#else
void Leave(void** /*saved*/, const void* /*stack*/, size_t /*bytes*/) {}
void Arrive(void* /*saved*/, const void** /*from*/, size_t* /*bytes*/) {}
#endif

// Hands Boost.Context a stack that the Fiber owns.
struct BorrowedStack {
  boost::context::stack_context allocate() const {  // NOLINT(readability-identifier-naming)
    boost::context::stack_context context;
    context.size = kStackBytes;
    context.sp = static_cast<char*>(bottom) + kStackBytes;
    return context;
  }
  void deallocate(boost::context::stack_context&) const {}  // NOLINT(readability-identifier-naming)

  void* bottom;
};

}  // namespace

std::unique_ptr<Fiber> Fiber::Create(Scheduler* scheduler) {
  void* stack = mmap(nullptr, kStackBytes, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
  if (stack == MAP_FAILED) return nullptr;
  if (mprotect(stack, kGuardBytes, PROT_NONE) != 0) {
    munmap(stack, kStackBytes);
    return nullptr;
  }
  madvise(stack, kStackBytes, MADV_NOHUGEPAGE);
  return std::unique_ptr<Fiber>(new Fiber(scheduler, stack));
}

Fiber::Fiber(Scheduler* scheduler, void* stack)
    : scheduler_(scheduler),
      stack_(stack),
      self_(std::allocator_arg, BorrowedStack{stack},
            [this](boost::context::fiber&& caller) { return Main(std::move(caller)); }) {}

Fiber::~Fiber() {
  Resume();  // With no task, Main returns.
#ifdef __SANITIZE_ADDRESS__
  constexpr size_t kLastFramesBytes = size_t{64} << 10;
  ASAN_UNPOISON_MEMORY_REGION(static_cast<char*>(stack_) + kStackBytes - kLastFramesBytes,
                              kLastFramesBytes);
#endif
  munmap(stack_, kStackBytes);
}

// Never inlined: the compiler would keep the address of a thread's variable across a pause.
[[gnu::noinline]] Fiber* Fiber::Current() { return current_fiber; }

Fiber::Pause Fiber::Resume(absl::FunctionRef<void()> paused) {
  Fiber* const outer = std::exchange(current_fiber, scheduler_ != nullptr ? this : nullptr);
  void* saved = nullptr;
  Leave(&saved, stack_, kStackBytes);
  self_ = std::move(self_).resume();
  Arrive(saved, nullptr, nullptr);
  current_fiber = outer;
  const Pause reason = reason_;
  paused();
  if (std::mutex* held = std::exchange(held_, nullptr)) held->unlock();
  return reason;
}

void Fiber::Suspend(Pause reason, std::mutex* held) {
  reason_ = reason;
  held_ = held;
  void* saved = nullptr;
  Leave(&saved, caller_stack_, caller_stack_bytes_);
  caller_ = std::move(caller_).resume();
  Arrive(saved, &caller_stack_, &caller_stack_bytes_);
}

boost::context::fiber Fiber::Main(boost::context::fiber&& caller) {
  Arrive(nullptr, &caller_stack_, &caller_stack_bytes_);
  caller_ = std::move(caller);
  while (task_) {
    task_();
    task_ = nullptr;
    Suspend(Pause::kFinished);
  }
  Leave(nullptr, caller_stack_, caller_stack_bytes_);
  return std::move(caller_);
}

}  // namespace atl
