#pragma once

#include <memory>
#include <vector>

#include "atoll/node/spare.pb.h"
#include "common/spare/ranking.h"
#include "master/cluster/cluster.h"
#include "master/planner/spare/inventory.h"

namespace atl {

// The optimiser's dealings with the replicas: which of them hold its structures, what they may
// spend, and what they report. Not thread-safe.
class Outposts {
 public:
  // What the replicas last said. Sizes are those of the fullest.
  struct Report {
    uint64_t used = 0;
    uint64_t used_by_a_slave = 0;
    int64_t room = std::numeric_limits<int64_t>::max();  // On the disk that has least.
    Claim held;
    std::optional<Claim> wanted;
    std::vector<std::pair<ShardId, node::SpareReport::Index>> indexes;

    // Since the report before.
    uint64_t built = 0;
    uint64_t evicted = 0;
    uint64_t retired = 0;
    double saved_seconds = 0;
  };

  // Takes the version's replicas as they are now. False if one has come that lacks the structures.
  bool Muster(const StoreVersion& version, const Roster& roster);

  const ReplicaLinks& links() const { return links_; }
  uint64_t generation() const { return generation_; }
  bool all_present() const { return std::ranges::count(links_, nullptr) == 0; }

  // The replicas keep it until nothing refers to it.
  void Keep(const std::shared_ptr<const Structure>& structure) { kept_.push_back(structure); }

  // Tells each replica what to keep, and waits for its report. It names `version` if they may
  // build.
  void Tend(node::TendSpare request, const ClusterLayout& layout, const StoreVersion* version);

  const Report& report() const { return report_; }

  // They hold nothing, and have said so.
  bool are_bare() const { return kept_.empty() && report_.used == 0 && report_.indexes.empty(); }

 private:
  uint64_t generation_ = 0;
  ReplicaLinks links_;
  std::vector<std::weak_ptr<const Structure>> kept_;
  Report report_;
};

}  // namespace atl
