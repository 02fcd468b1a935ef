#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <optional>

#include "atoll/node/spare.pb.h"
#include "common/exec/run/execution.h"
#include "common/spare/change_clock.h"
#include "common/spare/ranking.h"
#include "slave/spare/table.h"
#include "slave/store/pages/shard_version.h"

namespace atl {

// The subjects that link to one vertex by one predicate, grouped by their objects of `grouping`,
// such as their classes. If that is unbound, by the predicates that they have.
struct Hub {
  TermId vertex = kUnbound;
  TermId predicate = kUnbound;
  TermId grouping = kUnbound;

  auto operator<=>(const Hub&) const = default;
};

// The indexes that a replica chooses itself, within the share of the budget that the master gives
// it. An index has a row for each group and neighbour. It covers every graph and label, so it only
// tells which neighbours are worth looking up. Thread-safe.
class NeighbourIndexes {
 public:
  struct Index {
    SpareTable table;
    Tick built = 0;
    uint64_t degree = 0;
  };

  NeighbourIndexes(Workspace& workspace, const Tuning& tuning, std::shared_ptr<SpareLedger> ledger)
      : workspace_(workspace), tuning_(tuning), ledger_(std::move(ledger)) {}

  // Null unless there is one that is exact for a version whose ticks these are.
  std::shared_ptr<const Index> Find(const Hub& hub, Tick changed, Tick latest);

  // A scan met so many neighbours. If there was an index, `members` is how many it looked at.
  void NoteScan(const Hub& hub, Tick changed, uint64_t degree, std::optional<uint64_t> members);

  // Drops what is stale or beyond the share, and builds one index if `version` is not null.
  void Tend(const node::TendSpare& request, const ShardVersion* version, node::SpareReport& report);

 private:
  struct Record {
    Fading gain;
    Fading spent;         // On building it.
    double yield = 0.75;  // The share of a scan's time that the index saves.
    uint64_t degree = 0;
    uint64_t bytes = 0;  // When it was last built.
    Tick changed = 0;
    std::shared_ptr<const Index> index;
    uint64_t uses = 0;
    double saved_seconds = 0;
  };
  using Records = std::map<Hub, Record>;

  // These need the mutex.
  Claim ClaimOf(const Record& record) const;
  std::vector<Claim> Residents(std::vector<Record*>& records);
  void Drop(const node::TendSpare& request, node::SpareReport& report);
  std::vector<std::pair<Claim, Hub>> Ripe(const node::TendSpare& request) const;
  std::optional<Hub> Choose(const node::TendSpare& request, node::SpareReport& report);
  void Forget();
  void Describe(node::SpareReport& report);

  absl::StatusOr<std::shared_ptr<const Index>> Build(const Hub& hub, const ShardVersion& version,
                                                     Tick tick, uint64_t most_bytes) const;

  Workspace& workspace_;
  const Tuning& tuning_;
  std::shared_ptr<SpareLedger> ledger_;

  std::mutex mutex_;  // Guards the rest.
  size_t fading_milliseconds_ = Tuning().fading_milliseconds;
  Records records_;
  double unreported_seconds_ = 0;
};

}  // namespace atl
