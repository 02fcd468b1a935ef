#include "common/net/poller.h"

#include <grpcpp/completion_queue.h>

#include "common/base/threads/scheduler.h"

namespace atl {
namespace {

// A vacancy that outlasts one whole tick is filled.
constexpr std::chrono::milliseconds kTick(2);

// A query that takes longer gains nothing by attending.
constexpr std::chrono::milliseconds kLongestVisit(3);

}  // namespace

Poller::Poller(std::unique_ptr<grpc::CompletionQueue> queue) : queue_(std::move(queue)) {
  for (std::thread& thread : threads_) thread = std::thread([this] { Work(); });
}

Poller::~Poller() = default;

void Poller::Stop() {
  {
    const std::lock_guard lock(mutex_);
    Summon();
  }
  queue_->Shutdown();
  for (std::thread& thread : threads_) thread.join();
  chores_.clear();
}

void Poller::Work() {
  std::unique_lock lock(mutex_);
  while (AwaitTurn(lock)) {
    DoChores(lock, true);
    lock.unlock();
    Poll();
    lock.lock();
  }
}

// False at the end. One waiting thread watches while vacancies come and go, and else all sleep.
bool Poller::AwaitTurn(std::unique_lock<std::mutex>& lock) {
  bool busy = true;
  while (!drained_) {
    if (holder_ == Holder::kNobody && (summoned_ || !busy)) {
      holder_ = Holder::kOwnThread;
      summoned_ = false;
      return true;
    }
    if (watched_ || (!busy && holder_ == Holder::kOwnThread && chores_.empty())) {
      vacated_.wait(lock);
      busy = true;
      continue;
    }
    const uint64_t seen = vacancies_;
    watched_ = true;
    const bool timed_out = vacated_.wait_for(lock, kTick) == std::cv_status::timeout;
    if (timed_out) DoChores(lock, true);
    watched_ = false;
    busy = !timed_out || vacancies_ != seen;
  }
  return false;
}

// Returns once this thread no longer has the queue.
void Poller::Poll() {
  void* tag = nullptr;
  bool ok = false;
  while (queue_->Next(&tag, &ok)) {
    Errands errands;
    (*static_cast<Event*>(tag))(ok);
    std::unique_lock lock(mutex_);
    if (!errands.empty() && !on_errands_) {
      Vacate();
      on_errands_ = true;
      lock.unlock();
      errands.Run();
      lock.lock();
      on_errands_ = false;
      if (holder_ != Holder::kNobody) return;
      holder_ = Holder::kOwnThread;
      summoned_ = false;
    }
    if (guest_welcome_) {
      Vacate();
      offered_.notify_one();
      return;
    }
    DoChores(lock, false);
  }
  const std::lock_guard lock(mutex_);
  drained_ = true;
  vacated_.notify_all();
}

void Poller::Postpone(Chore chore) {
  const std::lock_guard lock(mutex_);
  chores_.push_back(std::move(chore));
}

// With no thread to watch the time, all are overdue.
void Poller::DoChores(std::unique_lock<std::mutex>& lock, bool overdue) {
  while (!chores_.empty()) {
    overdue = overdue || !watched_;
    std::vector<Chore> chores = std::exchange(chores_, {});
    lock.unlock();
    std::erase_if(chores, [overdue](const Chore& chore) { return chore(overdue); });
    lock.lock();
    std::ranges::move(chores, std::back_inserter(chores_));
    if (watched_ || overdue) return;
  }
}

// These two need mutex_.
void Poller::Vacate() {
  holder_ = Holder::kNobody;
  ++vacancies_;
  if (summoned_ || !watched_) vacated_.notify_one();
}

void Poller::Summon() {
  guest_welcome_ = false;
  offered_.notify_one();
  if (holder_ == Holder::kOwnThread) return;
  summoned_ = true;
  if (holder_ == Holder::kNobody) vacated_.notify_one();
}

bool Poller::Attend() {
  const std::lock_guard lock(mutex_);
  if (guest_ != std::thread::id() || summoned_) return false;
  guest_ = std::this_thread::get_id();
  guest_welcome_ = true;
  guest_deadline_ = Clock::now() + kLongestVisit;
  return true;
}

void Poller::NoteWrite() {
  const std::lock_guard lock(mutex_);
  if (std::this_thread::get_id() != guest_ && (guest_welcome_ || !on_errands_)) Summon();
}

void Poller::ReceiveUntil(absl::FunctionRef<bool()> done) {
  std::unique_lock lock(mutex_);
  const Clock::time_point deadline = guest_deadline_;
  offered_.wait_until(lock, deadline,
                      [this] { return holder_ == Holder::kNobody || !guest_welcome_; });
  if (holder_ != Holder::kNobody || !guest_welcome_) return Summon();
  holder_ = Holder::kGuest;
  const auto wall_deadline = std::chrono::system_clock::now() + (deadline - Clock::now());
  bool finished = false;
  while (guest_welcome_ && Clock::now() < deadline) {
    lock.unlock();
    finished = done();
    lock.lock();
    if (finished) break;
    DoChores(lock, false);
    lock.unlock();
    void* tag = nullptr;
    bool ok = false;
    const bool got =
        queue_->AsyncNext(&tag, &ok, wall_deadline) == grpc::CompletionQueue::GOT_EVENT;
    if (got) {
      Errands errands;
      (*static_cast<Event*>(tag))(ok);
      errands.Run();
    }
    lock.lock();
    if (!got) break;
  }
  if (!finished) Summon();
  Vacate();
}

void Poller::Leave() {
  const std::lock_guard lock(mutex_);
  guest_ = {};
  guest_welcome_ = false;
}

}  // namespace atl
