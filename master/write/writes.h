#pragma once

#include "master/query/coordinator.h"
#include "master/write/commit/write_queue.h"

namespace atl {

// Makes a transaction of each load and update. Thread-safe. A call may come to run other requests
// too, so each needs the stack that a query does.
class Writes {
 public:
  Writes(WriteQueue& queue, Coordinator& coordinator, const MasterOptions& options)
      : queue_(queue), coordinator_(coordinator), options_(options) {}

  absl::StatusOr<UpdateSummary> Update(const UpdateRequest& request, Cancellation& cancellation);
  absl::StatusOr<LoadSummary> Load(const LoadRequest& request, Cancellation& cancellation);

 private:
  absl::Status Introduce(const Access& access, const Label& label, absl::Duration max_age,
                         Transaction& transaction) const;
  absl::Status DealWithExisting(const LoadRequest& request, Transaction& transaction,
                                Cancellation& cancellation);

  WriteQueue& queue_;
  Coordinator& coordinator_;
  const MasterOptions& options_;
};

}  // namespace atl
