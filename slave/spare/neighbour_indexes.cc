#include "slave/spare/neighbour_indexes.h"

#include "common/base/status.h"
#include "slave/scan/edge_reader.h"
#include "slave/spare/background.h"

namespace atl {
namespace {

constexpr size_t kMostRecords = 1024;
constexpr size_t kMostIndexes = 64;
constexpr size_t kBatchesARun = 64;

// For each neighbour: to scan it and test it, to look it up, and to index it.
constexpr double kScanSeconds = 20e-9;
constexpr double kLookUpSeconds = 40e-9;
constexpr double kBuildSeconds = 400e-9;

uint64_t GuessBytes(const Hub& hub, uint64_t degree) {
  return degree * (hub.grouping == kUnbound ? 8 : 2);
}

void SetClaim(const Claim& claim, node::SpareReport::Claim& message) {
  message.set_gain(claim.gain);
  message.set_bytes(claim.bytes);
}

}  // namespace

std::shared_ptr<const NeighbourIndexes::Index> NeighbourIndexes::Find(const Hub& hub, Tick changed,
                                                                      Tick latest) {
  const std::lock_guard lock(mutex_);
  const auto found = records_.find(hub);
  if (found == records_.end() || !found->second.index) return nullptr;
  const Tick built = found->second.index->built;
  return changed <= built && built <= latest ? found->second.index : nullptr;
}

void NeighbourIndexes::NoteScan(const Hub& hub, Tick changed, uint64_t degree,
                                std::optional<uint64_t> members) {
  const std::lock_guard lock(mutex_);
  if (degree == 0 || (records_.size() >= 2 * kMostRecords && !records_.contains(hub))) return;
  Record& record = records_[hub];
  const double whole = static_cast<double>(degree) * kScanSeconds;
  double saved = whole * record.yield;
  if (members) {
    saved = std::max(0.0, whole - static_cast<double>(*members) * kLookUpSeconds);
    record.yield += (saved / whole - record.yield) / 4;
    record.uses += *members < degree ? 1 : 0;
    record.saved_seconds += saved;
    unreported_seconds_ += saved;
  }
  record.gain.Add(saved, FadingTime(fading_milliseconds_));
  record.degree = degree;
  if (record.bytes == 0) record.bytes = GuessBytes(hub, degree);
  record.changed = std::max(record.changed, changed);
}

void NeighbourIndexes::Tend(const node::TendSpare& request, const ShardVersion* version,
                            node::SpareReport& report) {
  std::unique_lock lock(mutex_);
  fading_milliseconds_ = std::max<size_t>(request.fading_milliseconds(), 1);
  Drop(request, report);
  Forget();
  if (const std::optional<Hub> hub = version != nullptr ? Choose(request, report) : std::nullopt) {
    std::vector<Record*> others;
    const uint64_t room = request.own_share() - TotalCharge(Residents(others));
    lock.unlock();
    const absl::Time start = absl::Now();
    const auto index = Build(*hub, *version, request.latest_tick(), room);
    lock.lock();
    Record& record = records_[*hub];
    record.spent.Add(absl::ToDoubleSeconds(absl::Now() - start), FadingTime(fading_milliseconds_));
    record.index = index.value_or(nullptr);
    record.bytes = index.ok() ? record.index->table.bytes() : 2 * room;
    if (!index.ok()) record.gain = {};
    record.uses = 0;
    record.saved_seconds = 0;
    report.set_built(index.ok() ? 1 : 0);
  }
  std::vector<Record*> residents;
  const std::vector<Claim> claims = Residents(residents);
  for (const auto& [claim, hub] : Ripe(request)) {
    if (!MakeRoom(claim, claims, kNoLimit, kMostIndexes)) continue;  // More bytes would not help.
    SetClaim(claim, *report.mutable_wanted());
    break;
  }
  Describe(report);
}

Claim NeighbourIndexes::ClaimOf(const Record& record) const {
  return {record.gain.At(FadingTime(fading_milliseconds_)), record.bytes};
}

std::vector<Claim> NeighbourIndexes::Residents(std::vector<Record*>& records) {
  std::vector<Claim> claims;
  for (auto& [hub, record] : records_) {
    if (!record.index) continue;
    records.push_back(&record);
    claims.push_back(ClaimOf(record));
  }
  return claims;
}

void NeighbourIndexes::Drop(const node::TendSpare& request, node::SpareReport& report) {
  for (auto& [hub, record] : records_) {
    if (!record.index || record.index->built >= std::max(record.changed, request.oldest_tick()))
      continue;
    record.index = nullptr;
    report.set_retired(report.retired() + 1);
  }
  std::vector<Record*> residents;
  for (const size_t evicted : Shrink(Residents(residents), request.own_share())) {
    residents[evicted]->index = nullptr;
    if (request.restless()) residents[evicted]->gain = {};
    report.set_evicted(report.evicted() + 1);
  }
}

// Those that would have repaid their building, the best first.
std::vector<std::pair<Claim, Hub>> NeighbourIndexes::Ripe(const node::TendSpare& request) const {
  const double now = FadingTime(fading_milliseconds_);
  std::vector<std::pair<Claim, Hub>> ripe;
  for (const auto& [hub, record] : records_) {
    const double cost = static_cast<double>(record.degree) * kBuildSeconds + record.spent.At(now);
    if (!record.index && record.gain.At(now) > (request.restless() ? 0 : cost))
      ripe.emplace_back(ClaimOf(record), hub);
  }
  std::ranges::sort(ripe, std::greater(), [](const auto& entry) { return entry.first.worth(); });
  return ripe;
}

// Makes room for the best that it can.
std::optional<Hub> NeighbourIndexes::Choose(const node::TendSpare& request,
                                            node::SpareReport& report) {
  std::vector<Record*> residents;
  const std::vector<Claim> claims = Residents(residents);
  for (const auto& [claim, hub] : Ripe(request)) {
    const auto evicted = MakeRoom(claim, claims, request.own_share(), kMostIndexes);
    if (!evicted) continue;
    for (const size_t index : *evicted) residents[index]->index = nullptr;
    report.set_evicted(report.evicted() + evicted->size());
    return hub;
  }
  return std::nullopt;
}

void NeighbourIndexes::Forget() {
  if (records_.size() <= kMostRecords) return;
  std::vector<std::pair<double, Hub>> idle;
  for (const auto& [hub, record] : records_) {
    if (!record.index) idle.emplace_back(ClaimOf(record).gain, hub);
  }
  std::ranges::sort(idle);
  for (size_t i = 0; i < idle.size() / 2; ++i) records_.erase(idle[i].second);
}

void NeighbourIndexes::Describe(node::SpareReport& report) {
  Claim held;
  for (const auto& [hub, record] : records_) {
    if (!record.index) continue;
    held.gain += ClaimOf(record).gain;
    held.bytes += ClaimOf(record).charge();
    node::SpareReport::Index& index = *report.add_indexes();
    index.set_vertex(Bits(hub.vertex));
    index.set_predicate(Bits(hub.predicate));
    index.set_grouping(Bits(hub.grouping));
    index.set_bytes(record.bytes);
    index.set_uses(record.uses);
    index.set_saved_seconds(record.saved_seconds);
  }
  SetClaim(held, *report.mutable_held());
  report.set_saved_seconds(std::exchange(unreported_seconds_, 0));
}

absl::StatusOr<std::shared_ptr<const NeighbourIndexes::Index>> NeighbourIndexes::Build(
    const Hub& hub, const ShardVersion& version, Tick tick, uint64_t most_bytes) const {
  auto index = std::make_shared<Index>(Index{
      {std::make_unique<SpareFile>(workspace_.scratch, ledger_, most_bytes), 1, tuning_.page_rows},
      tick});
  RETURN_IF_ERROR(RunInBackground([&] {
    const GraphScope every_graph = {.all = true};
    EdgeReader incoming(version, every_graph, true);
    EdgeReader outgoing(version, every_graph, false);
    Batch rows(2);
    absl::Status status;
    incoming.AnyEdge(hub.vertex, kUnbound, {&hub.predicate, 1}, [&](TermId, TermId neighbour) {
      ++index->degree;
      TermId last = kUnbound;
      const auto add = [&](TermId predicate, TermId object) {
        const TermId group = hub.grouping == kUnbound ? predicate : object;
        if (std::exchange(last, group) == group) return false;
        rows.columns[0].push_back(group);
        rows.columns[1].push_back(neighbour);
        ++rows.rows;
        return false;
      };
      if (hub.grouping == kUnbound) {
        outgoing.AnyEdge(neighbour, kUnbound, add);
      } else {
        outgoing.AnyEdge(neighbour, kUnbound, {&hub.grouping, 1}, add);
      }
      if (rows.rows < tuning_.batch_rows * kBatchesARun) return false;
      status = index->table.AddRun(rows);
      rows.Clear();
      return !status.ok();
    });
    status.Update(incoming.status());
    status.Update(outgoing.status());
    return status.ok() ? index->table.AddRun(rows) : status;
  }));
  return index;
}

}  // namespace atl
