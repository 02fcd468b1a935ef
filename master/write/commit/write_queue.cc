#include "master/write/commit/write_queue.h"

#include "common/base/status.h"

namespace atl {
namespace {

// A group stops growing after this, so that its first requests are not kept waiting.
constexpr absl::Duration kGatheringTime = absl::Milliseconds(20);
constexpr size_t kMostInAGroup = 256;

constexpr size_t kMostReruns = 4;

// Clients that were answered together come back together, a moment after the next group has begun.
// It waits for them for half the time of a commit, and never more than this.
constexpr absl::Duration kLongestWait = absl::Milliseconds(2);

}  // namespace

absl::StatusOr<WriteQueue::Receipt> WriteQueue::Submit(const Request& request) {
  Job job = {request, absl::Now() + request.timeout};
  std::unique_lock lock(mutex_);
  const auto place = jobs_.insert(jobs_.end(), &job);
  arrived_.notify_one();
  job.changed.wait(lock, [&] {
    return job.taken ? job.done : jobs_.front() == &job || request.cancellation.cancelled();
  });
  if (!job.taken && jobs_.front() != &job) {
    jobs_.erase(place);
    return request.cancellation.status();
  }
  if (!job.taken) {
    job.taken = true;
    lock.unlock();
    Lead(job);
  }
  RETURN_IF_ERROR(job.status);
  return job.receipt;
}

void WriteQueue::Lead(Job& leader) {
  std::vector<Job*> group = {&leader};
  const absl::StatusOr<uint64_t> triples = RunGroup(group);
  const std::shared_ptr<const StoreVersion> version = context_.catalog.current();
  const std::lock_guard lock(mutex_);
  last_crowd_ = jobs_.size();
  for (size_t i = 0; i < group.size(); ++i) jobs_.pop_front();
  last_end_ = absl::Now();
  if (!jobs_.empty()) jobs_.front()->changed.notify_one();
  for (Job* job : group) {
    job->status.Update(triples.status());
    job->receipt.triples = triples.value_or(0);
    job->receipt.version = version;
    job->done = true;
    job->changed.notify_one();
  }
}

// A job that fails keeps its failure. If its steps cannot be undone, the others start again.
absl::StatusOr<uint64_t> WriteQueue::RunGroup(std::vector<Job*>& group) {
  const absl::Time last_call = absl::Now() + kGatheringTime;
  const absl::Time patience = absl::Now() + std::min(last_commit_ / 2, kLongestWait);
  std::unique_ptr<Transaction> transaction;
  for (size_t next = 0;;) {
    if (next == group.size()) {
      Job* const follower = absl::Now() < last_call ? TakeFollower(group, patience) : nullptr;
      if (follower == nullptr) break;
      group.push_back(follower);
    }
    Job& job = *group[next++];
    job.status.Update(job.request.cancellation.status());
    if (!job.status.ok()) continue;
    if (!transaction) {
      auto begun = Transaction::Begin(context_);
      if (!begun.ok()) {
        while (Job* const follower = TakeFollower(group)) group.push_back(follower);
        return begun.status();
      }
      transaction = *std::move(begun);
    }
    job.receipt = {};
    transaction->Serve(job.request.cancellation, job.receipt.tally);
    job.status = job.request.run(*transaction);
    job.status.Update(job.request.cancellation.status());
    if (job.status.ok() || (!TakeRerun(job) && transaction->UndoRequest())) continue;
    transaction.reset();
    next = 0;
  }
  if (!transaction) return 0;
  const absl::Time start = absl::Now();
  absl::StatusOr<uint64_t> triples = transaction->Commit();
  last_commit_ = absl::Now() - start;
  return triples;
}

// A job that has lost a replica while it was reading gets another go, on those that are left.
bool WriteQueue::TakeRerun(Job& job) const {
  if (!absl::IsUnavailable(job.status) || !job.request.shares || job.reruns == kMostReruns ||
      context_.catalog.current()->layout->replicas == 1) {
    return false;
  }
  ++job.reruns;
  job.status = absl::OkStatus();
  return true;
}

WriteQueue::Job* WriteQueue::TakeFollower(const std::vector<Job*>& group, absl::Time patience) {
  if (!group[0]->request.shares || group.size() == kMostInAGroup) return nullptr;
  std::unique_lock lock(mutex_);
  if (const absl::Duration wait = patience - absl::Now();
      group.size() < last_crowd_ && wait > absl::ZeroDuration())
    arrived_.wait_for(lock, absl::ToChronoMicroseconds(wait),
                      [&] { return jobs_.size() > group.size(); });
  const auto next = std::next(jobs_.begin(), std::ssize(group));
  if (next == jobs_.end() || !(*next)->request.shares) return nullptr;
  (*next)->taken = true;
  return *next;
}

void WriteQueue::EndOverdue() {
  const absl::Time now = absl::Now();
  const std::lock_guard lock(mutex_);
  for (Job* job : jobs_) {
    Cancellation& cancellation = job->request.cancellation;
    if (job->deadline <= now) {
      cancellation.Cancel(absl::DeadlineExceededError(
          Cat("the update ran past its timeout of ", absl::FormatDuration(job->request.timeout))));
    }
    if (cancellation.cancelled()) job->changed.notify_one();
    const Job& first = *jobs_.front();
    if (job != &first && !job->request.can_wait && first.request.on_delaying)
      first.request.on_delaying();
  }
}

absl::Duration WriteQueue::Quiet() {
  const std::lock_guard lock(mutex_);
  return jobs_.empty() ? absl::Now() - last_end_ : absl::ZeroDuration();
}

}  // namespace atl
