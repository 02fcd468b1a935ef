#pragma once

#include <thread>

#include "absl/synchronization/notification.h"
#include "master/write/commit/write_queue.h"

namespace atl {

// The work that writes leave for later, on a thread of its own: checkpoints when the store is
// quiet, dropping what is past the retention, sweeps of the dictionary after many deletions, and
// giving space back.
class Upkeep {
 public:
  Upkeep(Catalog& catalog, Cluster& cluster, WriteQueue& writes, const Tuning& tuning,
         absl::Duration retention);
  ~Upkeep() { Stop(); }

  // Stops, having emptied the log if the slaves are up.
  void Finish();

  // The same, having done all else that is due as well.
  void FinishAll();

 private:
  void Stop();
  void Run();
  absl::Status Tend(bool quiet, Cancellation& cancellation);
  absl::Status CheckpointIfLogged(Cancellation& cancellation);
  absl::Status ExpireIfDue(Cancellation& cancellation);
  bool SweepIsDue(bool quiet) const;

  Catalog& catalog_;
  Cluster& cluster_;
  WriteQueue& writes_;
  absl::Duration quiet_;
  absl::Duration retention_;
  Cancellation cancellation_;
  absl::Notification stopping_;
  std::thread thread_;
};

}  // namespace atl
