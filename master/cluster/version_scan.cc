#include "master/cluster/version_scan.h"

#include <deque>

#include "atoll/node/control.pb.h"
#include "common/exec/batch_codec.h"
#include "common/net/message.h"

namespace atl {

absl::StatusOr<VersionScan> VersionScan::Open(Catalog& catalog, Cluster& cluster) {
  for (;;) {
    Roster& roster = cluster.roster();
    roster.AwaitStart();
    ASSIGN_OR_RETURN(WriteTeam team, WriteTeam::Assemble(roster));
    std::shared_ptr<const StoreVersion> version = catalog.current();
    if (&cluster.RosterOf(*version) == &roster)
      return VersionScan(std::move(team), std::move(version));
  }
}

// The shards take turns, and each works on its next piece while the others' are visited.
absl::Status VersionScan::ScanChanges(const VersionScan* earlier, const Cancellation& cancellation,
                                      Visit visit) const {
  std::deque<std::pair<ShardId, WriteTeam::Call>> asked;
  const auto ask = [&](ShardId shard, const node::Difference& last) {
    node::Diff request;
    if (earlier != nullptr) request.set_base(*earlier->version().views[shard]);
    request.set_view(*version_->views[shard]);
    *request.mutable_from() = last.next();
    asked.emplace_back(shard, team_.AskOne(shard, FrameKind::kDiff, request.SerializeAsString()));
  };
  for (ShardId shard = 0; shard < team_.shard_count(); ++shard) {
    if (earlier == nullptr || earlier->version().views[shard] != version_->views[shard])
      ask(shard, {});
  }
  Batch removed;
  Batch added;
  for (; !asked.empty(); asked.pop_front()) {
    auto& [shard, call] = asked.front();
    ASSIGN_OR_RETURN(const auto difference, Parse<node::Difference>(team_.AwaitOne(
                                                call, [&] { return cancellation.status(); })));
    if (difference.next_size() > 0) ask(shard, difference);
    RETURN_IF_ERROR(DecodeBatch(difference.removed(), removed));
    RETURN_IF_ERROR(DecodeBatch(difference.added(), added));
    RETURN_IF_ERROR(visit(removed, added));
  }
  return absl::OkStatus();
}

}  // namespace atl
