#include "master/optimiser/outposts.h"

#include "common/net/message.h"

namespace atl {
namespace {

void Include(const node::SpareReport& answer, ShardId shard, Outposts::Report& report) {
  report.used = std::max(report.used, answer.used());
  report.room = std::min(report.room, answer.room());
  report.held.gain += answer.held().gain();
  report.held.bytes = std::max(report.held.bytes, answer.held().bytes());
  if (answer.has_wanted()) {
    Claim& wanted = report.wanted ? *report.wanted : report.wanted.emplace();
    wanted.gain += answer.wanted().gain();
    wanted.bytes = std::max(wanted.bytes, answer.wanted().bytes());
  }
  for (const node::SpareReport::Index& index : answer.indexes())
    report.indexes.emplace_back(shard, index);
  report.built += answer.built();
  report.evicted += answer.evicted();
  report.retired += answer.retired();
  report.saved_seconds += answer.saved_seconds();
}

}  // namespace

bool Outposts::Muster(const StoreVersion& version, const Roster& roster) {
  const ReplicaLinks former = std::exchange(links_, roster.Links(true));
  if (std::exchange(generation_, version.layout->generation) != generation_) return false;
  return std::ranges::equal(links_, former,
                            [](const auto& now, const auto& then) { return !now || now == then; });
}

void Outposts::Tend(node::TendSpare request, const ClusterLayout& layout,
                    const StoreVersion* version) {
  std::erase_if(kept_, [&](const std::weak_ptr<const Structure>& weak) {
    const std::shared_ptr<const Structure> structure = weak.lock();
    if (structure) request.add_kept(structure->id);
    return !structure;
  });
  std::vector<std::shared_ptr<PendingReply>> replies(links_.size());
  for (ReplicaId replica = 0; replica < links_.size(); ++replica) {
    if (!links_[replica]) continue;
    if (version != nullptr) request.set_view(*version->views[layout.ShardOf(replica)]);
    replies[replica] = links_[replica]->Call(FrameKind::kTendSpare, request.SerializeAsString());
  }
  report_ = {};
  std::vector<uint64_t> by_slave(layout.slaves.size());
  for (ReplicaId replica = 0; replica < replies.size(); ++replica) {
    if (!replies[replica]) continue;
    const auto answer = Parse<node::SpareReport>(replies[replica]->Wait());
    if (!answer.ok()) continue;  // It is lost, and what it held with it.
    Include(*answer, layout.ShardOf(replica), report_);
    by_slave[layout.SlaveOf(replica)] += answer->used();
  }
  report_.used_by_a_slave = std::ranges::max(by_slave);
}

}  // namespace atl
