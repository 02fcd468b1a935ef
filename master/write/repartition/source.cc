#include "master/write/repartition/source.h"

#include <deque>

#include "atoll/node/control.pb.h"
#include "common/exec/batch_codec.h"
#include "common/net/message.h"

namespace atl {

absl::StatusOr<std::unique_ptr<RepartitionSource>> RepartitionSource::Open(
    const WriteContext& context, const Cancellation& cancellation) {
  Roster& roster = context.cluster.roster();
  roster.AwaitStart();
  ASSIGN_OR_RETURN(WriteTeam team, WriteTeam::Assemble(roster));
  return std::unique_ptr<RepartitionSource>(
      new RepartitionSource(context, cancellation, std::move(team)));
}

// The shards take turns, and each works on its next piece while the others' are visited.
absl::Status RepartitionSource::ScanChanges(const RepartitionSource* earlier, Visit visit) const {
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
                                                call, [this] { return cancellation_.status(); })));
    if (difference.next_size() > 0) ask(shard, difference);
    RETURN_IF_ERROR(DecodeBatch(difference.removed(), removed));
    RETURN_IF_ERROR(DecodeBatch(difference.added(), added));
    RETURN_IF_ERROR(visit(removed, added));
  }
  return absl::OkStatus();
}

absl::Status RepartitionSource::ScanQuads(
    absl::FunctionRef<void(std::span<const EncodedQuad>)> visit) {
  return ScanChanges(nullptr, [&](const Batch& /*removed*/, const Batch& added) {
    visit(QuadsOf(added));
    return absl::OkStatus();
  });
}

absl::Status RepartitionSource::ScanResources(
    absl::FunctionRef<void(uint64_t, std::string_view)> visit) {
  const uint64_t count = version_->dictionary.count(Sequence::kResources);
  for (uint64_t first = 0; first < count; first += kBlockTerms) {
    RETURN_IF_ERROR(cancellation_.status());
    ASSIGN_OR_RETURN(const TermBlock block, context_.catalog.dictionary().ReadBlock(
                                                BlockKey(Sequence::kResources, first)));
    for (size_t i = 0; i < std::min(kBlockTerms, count - first); ++i)
      visit(first + i, i < block.size() ? block[i] : std::string_view());
  }
  return absl::OkStatus();
}

}  // namespace atl
