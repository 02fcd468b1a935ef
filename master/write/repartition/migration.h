#pragma once

#include <functional>
#include <memory>

#include "master/cluster/version_scan.h"
#include "master/write/commit/transaction.h"

namespace atl {

// Builds a new layout from the old one, which goes on serving. It copies one version, and then what
// has changed since, round after round, until a round is short enough to hold up the writes for.
// Nothing counts before that round's commit.
class Migration {
 public:
  using Report = std::function<void(const RepartitionProgress&)>;

  // `team` has all the replicas of `blank`.
  Migration(const WriteContext& context, const Cancellation& cancellation, Report report,
            WriteTeam team, const StoreVersion& blank, VersionScan source);

  absl::Status Run(CoverKind cover, size_t hops, const LinkWeights& weights);

 private:
  using Phase = RepartitionProgress::Phase;

  absl::Status Place(CoverKind kind, const LinkWeights& weights);
  absl::Status MoveAll();
  absl::StatusOr<bool> CatchUp(uint64_t most_holding_up);
  absl::Status Commit();
  void Tell(Phase phase, double fraction) const { report_({phase, moved_, fraction}); }

  const WriteContext& context_;
  const Cancellation& cancellation_;
  Report report_;
  Draft draft_;
  VersionScan source_;  // The version that the draft holds, or is about to.
  uint64_t moved_ = 0;
  WriteCounts counts_;
};

}  // namespace atl
