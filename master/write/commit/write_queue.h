#pragma once

#include <condition_variable>
#include <list>
#include <mutex>

#include "absl/functional/function_ref.h"
#include "absl/time/time.h"
#include "master/write/commit/transaction.h"

namespace atl {

// Gives requests their turn to write, in order. Those that wait together share a transaction, and
// so a sync: the first one's thread runs them all. Thread-safe.
class WriteQueue {
 public:
  struct Request {
    absl::FunctionRef<absl::Status(Transaction&)> run;
    Cancellation& cancellation;

    // If so, `run` may be called on another thread, and again if its transaction is dropped.
    bool shares = false;

    absl::Duration timeout = absl::InfiniteDuration();

    // As LoadRequest's. It is not called for the sake of a request that `can_wait`.
    std::function<void()> on_delaying;
    bool can_wait = false;
  };

  struct Receipt {
    WriteCounts tally;
    uint64_t triples = 0;                         // In the store.
    std::shared_ptr<const StoreVersion> version;  // As the commit left it.
  };

  explicit WriteQueue(WriteContext context) : context_(context) {}

  // Returns when the request is committed, or has failed and left nothing.
  absl::StatusOr<Receipt> Submit(const Request& request);

  // Call it often.
  void EndOverdue();

  // How long no request has waited or run.
  absl::Duration Quiet();

 private:
  struct Job {
    const Request& request;
    absl::Time deadline;
    absl::Status status;
    Receipt receipt;
    size_t reruns = 0;
    bool taken = false;
    bool done = false;
    std::condition_variable changed;
  };

  void Lead(Job& leader);
  absl::StatusOr<uint64_t> RunGroup(std::vector<Job*>& group);
  bool TakeRerun(Job& job) const;
  Job* TakeFollower(const std::vector<Job*>& group, absl::Time patience = absl::InfinitePast());

  WriteContext context_;
  absl::Duration last_commit_;  // For the leader alone.
  std::mutex mutex_;            // Guards the rest, and each job's `taken` and `done`.
  std::list<Job*> jobs_;
  std::condition_variable arrived_;
  size_t last_crowd_ = 0;  // The requests that ran or waited at the end of the last group.
  absl::Time last_end_ = absl::Now();
};

}  // namespace atl
