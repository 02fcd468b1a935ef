#include "common/base/threads/scheduler.h"

#include <sched.h>

#include <algorithm>

#include "common/base/threads/fiber.h"
#include "common/base/threads/pause.h"

namespace atl {
namespace {

constexpr size_t kSpareFibers = 64;

// What errands may take of a thread at a time, and what one task may take in all.
constexpr std::chrono::milliseconds kErrandTime(1);

// Never inlined: the compiler would keep the address of a thread's variable across a pause.
[[gnu::noinline]] Errands*& CurrentErrands() {
  thread_local Errands* errands = nullptr;
  asm volatile("");
  return errands;
}

}  // namespace

Scheduler::Scheduler(size_t threads, Tasks tasks) : tasks_(tasks) {
  for (size_t i = 0; i < threads; ++i) threads_.emplace_back([this] { Work(); });
}

Scheduler::~Scheduler() { Join(); }

void Scheduler::Join() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  for (std::thread& thread : threads_) thread.join();
  threads_.clear();
}

absl::Status Scheduler::Spawn(std::function<void()> task) {
  std::unique_lock lock(mutex_);
  std::unique_ptr<Fiber> fiber;
  if (spare_.empty()) {
    fiber = Fiber::Create(this);
    if (!fiber) return absl::ResourceExhaustedError("too many query fragments are running");
  } else {
    fiber = std::move(spare_.back());
    spare_.pop_back();
  }
  fiber->Assign(std::move(task));
  ++unfinished_;
  lock.unlock();
  MakeReady(fiber.release());
  return absl::OkStatus();
}

void Scheduler::Yield() {
  Fiber* const fiber = Fiber::Current();
  if (fiber == nullptr) return;
  const Pausing pausing;
  fiber->Suspend(Fiber::Pause::kYielded);
}

bool Scheduler::InTask() { return Fiber::Current() != nullptr; }

void Scheduler::Work() {
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait(lock, [this] { return !ready_.empty() || (stopping_ && unfinished_ == 0); });
    if (ready_.empty()) break;
    Fiber* fiber = ready_.front();
    ready_.pop_front();
    lock.unlock();
    const Fiber::Pause pause = fiber->Resume();
    lock.lock();
    if (pause == Fiber::Pause::kYielded) {
      ready_.push_back(fiber);
    } else if (pause == Fiber::Pause::kFinished) {
      Recycle(fiber);
    }
  }
  changed_.notify_all();
}

// It needs mutex_.
void Scheduler::Recycle(Fiber* fiber) {
  spare_.emplace_back(fiber);
  if (spare_.size() > kSpareFibers) spare_.pop_back();
  if (--unfinished_ == 0 && stopping_) changed_.notify_all();
}

void Scheduler::MakeReady(Fiber* fiber) {
  Errands* const errands = CurrentErrands();
  if (errands == nullptr || tasks_ == Tasks::kOwn || fiber->borrowed() >= kErrandTime)
    return Enqueue(fiber);
  errands->ready_.push_back(fiber);
}

void Scheduler::Enqueue(Fiber* fiber) {
  {
    const std::lock_guard lock(mutex_);
    ready_.push_back(fiber);
  }
  changed_.notify_one();
}

Errands::Errands() : outer_(std::exchange(CurrentErrands(), this)) {}

Errands::~Errands() {
  CurrentErrands() = outer_;
  for (Fiber* fiber : ready_) fiber->scheduler().Enqueue(fiber);
}

void Errands::Run() {
  if (ready_.empty()) return;
  using Clock = std::chrono::steady_clock;
  const Clock::time_point start = Clock::now();
  size_t next = 0;
  for (Clock::time_point now = start; next < ready_.size() && now - start < kErrandTime;) {
    Fiber* const fiber = ready_[next++];
    Scheduler& scheduler = fiber->scheduler();
    const Clock::time_point resumed = now;
    const Fiber::Pause pause =
        fiber->Resume([&] { fiber->borrowed() += (now = Clock::now()) - resumed; });
    if (pause == Fiber::Pause::kYielded) {
      scheduler.MakeReady(fiber);
    } else if (pause == Fiber::Pause::kFinished) {
      const std::lock_guard lock(scheduler.mutex_);
      scheduler.Recycle(fiber);
    }
  }
  ready_.erase(ready_.begin(), ready_.begin() + static_cast<ptrdiff_t>(next));
}

void Condition::Wait(std::unique_lock<std::mutex>& lock) {
  const Pausing pausing;
  Fiber* fiber = Fiber::Current();
  if (fiber == nullptr) {
    threads_.wait(lock);
    return;
  }
  fibers_.push_back(fiber);
  fiber->Suspend(Fiber::Pause::kWaiting, lock.mutex());
  lock.mutex()->lock();
}

bool Condition::Linger(std::unique_lock<std::mutex>& lock, std::chrono::milliseconds patience) {
  if (Fiber::Current() != nullptr) return false;
  const Pausing pausing;
  threads_.wait_for(lock, patience);
  return true;
}

void Condition::NotifyAll() {
  for (Fiber* fiber : fibers_) fiber->scheduler().MakeReady(fiber);
  fibers_.clear();
  threads_.notify_all();
}

void Completion::Finish(absl::Status status) {
  const std::lock_guard lock(mutex_);
  status_ = std::move(status);
  done_ = true;
  finished_.NotifyAll();
}

absl::Status Completion::Wait() {
  std::unique_lock lock(mutex_);
  finished_.Wait(lock, [this] { return done_; });
  return status_;
}

bool Completion::FinishesWithin(std::chrono::milliseconds patience) {
  std::unique_lock lock(mutex_);
  if (!done_) finished_.Linger(lock, patience);
  return done_;
}

absl::Status RunBlocking(const std::function<absl::Status()>& work) {
  if (Fiber::Current() == nullptr) return work();
  Completion completion;
  const std::jthread thread([&] { completion.Finish(work()); });
  return completion.Wait();
}

size_t CoreCount() {
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) == 0) return CPU_COUNT(&cores);
  return std::max(1U, std::thread::hardware_concurrency());
}

}  // namespace atl
