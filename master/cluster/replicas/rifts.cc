#include "master/cluster/replicas/rifts.h"

#include <algorithm>

#include "atoll/node/control.pb.h"

namespace atl {
namespace {

constexpr std::chrono::milliseconds kProbeInterval(500);

}  // namespace

void Rifts::Note(Side reporter, Side peer) {
  const std::lock_guard lock(mutex_);
  const bool known = std::ranges::any_of(rifts_, [&](const auto& rift) {
    return rift->reporter.link == reporter.link && rift->peer.link == peer.link;
  });
  if (!known) rifts_.push_back(std::make_shared<Rift>(Rift{std::move(reporter), std::move(peer)}));
}

std::vector<size_t> Rifts::Penalties() const {
  const std::lock_guard lock(mutex_);
  if (rifts_.empty()) return {};
  const size_t slaves = layout_.slaves.size();
  std::vector<size_t> penalties(slaves);
  for (const auto& rift : rifts_) {
    if (rift->lost_a_side()) continue;
    for (const ReplicaId replica : {rift->reporter.replica, rift->peer.replica}) {
      const size_t slave = layout_.SlaveOf(replica);
      penalties[slave] = std::max(penalties[slave], slave) + slaves;
    }
  }
  return penalties;
}

void Rifts::Tend() {
  std::unique_lock lock(mutex_);
  const std::vector<std::shared_ptr<Rift>> rifts = rifts_;
  lock.unlock();
  for (const std::shared_ptr<Rift>& rift : rifts) {
    if (!IsOver(*rift)) continue;
    const std::lock_guard erasing(mutex_);
    std::erase(rifts_, rift);
  }
}

bool Rifts::IsOver(Rift& rift) {
  if (rift.lost_a_side()) return true;
  if (rift.probe) {
    return rift.probe->ArrivesWithin({}) && std::exchange(rift.probe, nullptr)->Wait().ok();
  }
  if (Clock::now() < rift.next_probe) return false;
  node::Numbers request;
  request.add_numbers(rift.peer.replica);
  rift.probe = rift.reporter.link->Call(FrameKind::kProbe, request.SerializeAsString());
  rift.next_probe = Clock::now() + kProbeInterval;
  return false;
}

}  // namespace atl
