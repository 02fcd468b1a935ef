#include "common/base/scheduler.h"

#include <sched.h>

#include <algorithm>

#include "common/base/fiber.h"

namespace atl {
namespace {

constexpr size_t kSpareFibers = 64;

}  // namespace

Scheduler::Scheduler(size_t threads) {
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
  ready_.push_back(fiber.release());
  lock.unlock();
  changed_.notify_one();
  return absl::OkStatus();
}

void Scheduler::Yield() {
  if (Fiber* fiber = Fiber::Current()) fiber->Suspend(Fiber::Pause::kYielded);
}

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
      --unfinished_;
      spare_.emplace_back(fiber);
      if (spare_.size() > kSpareFibers) spare_.pop_back();
    }
  }
  changed_.notify_all();
}

void Scheduler::MakeReady(Fiber* fiber) {
  {
    const std::lock_guard lock(mutex_);
    ready_.push_back(fiber);
  }
  changed_.notify_one();
}

void Condition::Wait(std::unique_lock<std::mutex>& lock) {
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
