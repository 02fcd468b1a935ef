#pragma once

#include <mutex>
#include <optional>
#include <string>

#include "master/write/commit/transaction.h"

namespace atl {

// Runs a master's repartitions, one at a time. Thread-safe.
class Repartitions {
 public:
  explicit Repartitions(WriteContext context) : context_(context) {}

  // `on_moved` hears how many statements have been moved.
  absl::Status Run(const RepartitionRequest& request, const LinkWeights& weights,
                   const Cancellation& cancellation, absl::FunctionRef<void(uint64_t)> on_moved);

  // Of the one that is running.
  std::optional<RepartitionProgress> progress() const;

 private:
  absl::Status Migrate(const RepartitionRequest& request, const LinkWeights& weights,
                       const Cancellation& cancellation,
                       absl::FunctionRef<void(uint64_t)> on_moved);
  void SetProgress(std::optional<RepartitionProgress> progress);

  WriteContext context_;
  mutable std::mutex mutex_;
  std::optional<RepartitionProgress> progress_;  // Guarded by mutex_.
};

// A repartition's text in the activity.
std::string DescribeRepartition(const RepartitionRequest& request);

}  // namespace atl
