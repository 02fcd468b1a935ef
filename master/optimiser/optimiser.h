#pragma once

#include <condition_variable>
#include <map>
#include <memory>
#include <mutex>
#include <thread>

#include "master/query/coordinator.h"

namespace atl {

class Steward;

// Spends spare space on the queries that it sees, on a thread of its own. docs/spare-space.md has
// what users see. Thread-safe.
class Optimiser {
 public:
  Optimiser(Catalog& catalog, Cluster& cluster, Coordinator& coordinator, Workspace& workspace,
            const MasterOptions& options);
  ~Optimiser();

  void Stop();

  // As Service::SetSpareSpace.
  SpareStatus Set(const SpareSettings& settings);

  SpareStatus Status();

  // Waits for the first try at the hops of the current layout.
  absl::Status AwaitHops(const Cancellation& cancellation);

  // As Workload's.
  std::map<TermId, double> LinkCosts();

 private:
  using Lock = std::unique_lock<std::mutex>;

  void Run();
  bool RunRound(Lock& lock);
  void AwaitReview(Lock& lock);

  Catalog& catalog_;
  Coordinator& coordinator_;
  const Tuning& tuning_;
  std::unique_ptr<Steward> steward_;  // The thread's alone.

  std::mutex mutex_;  // Guards the rest.
  std::condition_variable changed_;
  uint64_t budget_bytes_;
  SpareKinds kinds_;
  uint64_t asked_ = 1;  // Counts the calls that wait for a review.
  uint64_t reviewed_ = 0;
  Cancellation* building_ = nullptr;
  bool stopping_ = false;
  bool off_ = false;
  bool busy_ = true;
  Tick weighed_ = 0;  // The latest tick when the last round began.
  SpareStatus status_;
  std::map<TermId, double> link_costs_;  // As of the last review that a call waited for.
  std::optional<absl::Status> hops_outcome_;
  uint64_t hops_generation_ = 0;
  std::thread thread_;
};

}  // namespace atl
