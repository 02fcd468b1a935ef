#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <optional>

#include "slave/spare/copy.h"
#include "slave/spare/neighbour_indexes.h"

namespace atl {

// What one replica holds in spare space. It lasts as long as its connection to the master, which
// builds it all again after that. Thread-safe.
class SpareStore {
 public:
  // One that the master has had built, and names by an ID. It is one of the two.
  struct Structure {
    std::shared_ptr<const SpareTable> table;
    std::shared_ptr<const SpareCopy> copy;
  };
  using Structures = std::map<uint64_t, Structure>;

  SpareStore(Workspace& workspace, const Tuning& tuning)
      : workspace_(workspace), neighbours_(workspace, tuning, ledger_) {}

  // Without `most_bytes`, the file is outside the budget.
  std::unique_ptr<SpareFile> NewFile(std::optional<uint64_t> most_bytes) const;

  // Both fail if the master has given up on the ID.
  absl::Status CheckWanted(uint64_t id) const;
  absl::Status Keep(uint64_t id, Structure structure);

  // Those that the plan reads. They stay readable for as long as the caller has them.
  absl::StatusOr<Structures> Lend(const Plan& plan) const;

  // `version` is the one that the request names, or null.
  node::SpareReport Tend(const node::TendSpare& request, const ShardVersion* version);

  NeighbourIndexes& neighbours() { return neighbours_; }

 private:
  Workspace& workspace_;
  const std::shared_ptr<SpareLedger> ledger_ = std::make_shared<SpareLedger>();
  NeighbourIndexes neighbours_;
  std::atomic<uint64_t> next_id_ = 0;  // It changes under the mutex.

  mutable std::mutex mutex_;
  Structures structures_;  // Guarded by mutex_.
};

}  // namespace atl
