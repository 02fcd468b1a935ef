#include "master/optimiser/steward.h"

#include "common/spare/spare_file.h"
#include "master/optimiser/descriptions.h"

namespace atl {

void Steward::Review(uint64_t budget_bytes, SpareKinds kinds) {
  const bool was_off = is_off();  // If not, the slaves may be building what was cancelled.
  version_ = catalog_.current();
  hops_ = version_->layout->shard_count() > 1 ? version_->record.hops() : 0;
  budget_bytes_ = budget_bytes;
  if (budget_bytes == 0) kinds.reset();
  if (std::exchange(kinds_, kinds) != kinds) inventory_.reset();
  if (absl::Now() - sampled_ >= absl::Milliseconds(tuning_.quiet_milliseconds)) {
    past_ticks_ = {past_ticks_[1], version_->clock->latest()};
    sampled_ = absl::Now();
  }
  Digest();
  Retire();
  const bool disk_is_low = outposts_.report().room < 0;
  const bool own_disk_is_low = stock_.BytesOnMaster() > 0 && SpareRoom(workspace_.scratch) < 0;
  totals_.evicted += stock_.DropIf([&](const Resident& resident) {
    if (resident.shown.pinned) return disk_is_low && outposts_.report().used == 0;
    return !kinds_[static_cast<size_t>(resident.shown.kind)] ||
           (own_disk_is_low && !resident.is_on_slaves());
  });
  if (!kinds_[static_cast<size_t>(SpareKind::kNeighbours)]) stock_.SetOwnShare({});
  totals_.evicted += stock_.Shrink(Budget(), Now());
  Publish();
  if (!was_off || !is_off()) Tend(false);
}

// For each replica. A disk that is low lowers it.
uint64_t Steward::Budget() const {
  const size_t replicas = version_->layout->replicas;
  const Outposts::Report& report = outposts_.report();
  const int64_t affordable = std::min(report.room / static_cast<int64_t>(replicas), kIntegerBias) +
                             static_cast<int64_t>(report.used + stock_.BytesOnMaster());
  return std::min<uint64_t>(budget_bytes_ / replicas, std::max<int64_t>(affordable, 0));
}

void Steward::Digest() {
  const std::vector<Observation> observations = coordinator_.spare().Take();
  if (budget_bytes_ == 0 || (tuning_.restless && !observations.empty())) {
    workload_ = {};
    experience_.clear();
  }
  const double now = Now();
  for (const Observation& observation : observations) {
    std::vector<uint64_t> used = observation.footprint->used;
    std::ranges::sort(used);
    used.erase(std::unique(used.begin(), used.end()), used.end());
    for (const uint64_t id : used) totals_.saved_seconds += stock_.NoteUse(id, now);
    if (observation.recorded && budget_bytes_ > 0) workload_.Add(observation, now);
  }
  if (tuning_.restless && !observations.empty()) EvictAtRandom();
}

void Steward::EvictAtRandom() {
  totals_.evicted += stock_.DropIf(
      [this](const Resident& resident) { return !resident.shown.pinned && random_() % 8 == 0; });
  if (random_() % 8 == 0) stock_.SetOwnShare({});
}

// No query uses a structure past the write that outdates it. This frees its space.
void Steward::Retire() {
  const ChangeClock& clock = *version_->clock;
  const bool held = outposts_.Muster(*version_, cluster_.RosterOf(*version_));
  if (!held) {
    inventory_.reset();
    hops_outcome_.reset();
    hops_due_ = absl::InfinitePast();
  }
  if (std::exchange(last_upheaval_, clock.last_change_of_all()) != last_upheaval_) {
    experience_.clear();
    workload_.ForgetProposals();
  }
  totals_.retired += stock_.DropIf([&](const Resident& resident) {
    const Structure& structure = *resident.structure;
    if (structure.built < clock.last_change_of_all() || (!held && resident.is_on_slaves()))
      return true;
    // The hops go on serving the predicates that have not changed, until they are built again.
    return !resident.shown.pinned && !std::ranges::all_of(structure.predicates, [&](TermId read) {
      return clock.Unchanged(read, structure.built);
    });
  });
}

void Steward::Publish() {
  if (inventory_ && stocked_changes_ == stock_.changes()) return;
  stocked_changes_ = stock_.changes();
  std::vector<std::shared_ptr<const Structure>> structures;
  for (const Resident& resident : stock_.residents()) structures.push_back(resident.structure);
  auto inventory = std::make_shared<Inventory>(
      Inventory{.records = budget_bytes_ > 0,
                .hints = kinds_[static_cast<size_t>(SpareKind::kNeighbours)],
                .restless = tuning_.restless,
                .generation = outposts_.generation(),
                .links = outposts_.links()});
  inventory->Stock(std::move(structures));
  if (!inventory_ || inventory->copies != inventory_->copies ||
      inventory->joins != inventory_->joins || inventory->counts != inventory_->counts) {
    ++last_serial_;
    workload_.ForgetProposals();
  }
  inventory->serial = last_serial_;
  inventory_ = std::move(inventory);
  coordinator_.spare().Publish(budget_bytes_ > 0 || hops_ > 0 ? inventory_ : nullptr);
}

void Steward::Tend(bool may_build) {
  node::TendSpare request;
  request.set_next_id(next_id_);
  request.set_limit(Budget() - std::min(Budget(), stock_.BytesOnMaster()));
  request.set_own_share(stock_.own_share());
  request.set_latest_tick(version_->clock->latest());
  request.set_oldest_tick(version_->clock->last_change_of_all());
  request.set_fading_milliseconds(tuning_.fading_milliseconds);
  request.set_restless(tuning_.restless);
  outposts_.Tend(std::move(request), *version_->layout, may_build ? version_.get() : nullptr);
  const Outposts::Report& report = outposts_.report();
  stock_.SetOwnShare({report.held.gain, std::min(report.held.bytes, stock_.own_share())});
  totals_.built += report.built;
  totals_.evicted += report.evicted;
  totals_.retired += report.retired;
  totals_.saved_seconds += report.saved_seconds;
}

// What is being written would be retired as soon as it was built.
bool Steward::IsCalm(std::span<const TermId> predicates) const {
  return tuning_.restless || std::ranges::all_of(predicates, [this](TermId predicate) {
           return version_->clock->LastChange(predicate) <= past_ticks_[0];
         });
}

// A structure is built from triples of any age, and serves only queries that see them all.
Builder Steward::BuilderFor(std::shared_ptr<const Sight> sight, absl::Duration timeout,
                            Cancellation& cancellation) {
  if (sight) sight = std::make_shared<Sight>(Sight{0, sight->every_label, sight->labels});
  return {coordinator_,
          workspace_.scratch,
          outposts_.links(),
          {version_, std::move(sight), timeout, cancellation}};
}

std::optional<absl::Status> Steward::HopsOutcome(uint64_t generation) const {
  if (inventory_ == nullptr || outposts_.generation() < generation) return std::nullopt;
  if (hops_ == 0) return absl::OkStatus();
  return outposts_.all_present() ? hops_outcome_ : absl::UnavailableError("a slave is down");
}

SpareStatus Steward::Status() {
  SpareStatus status = totals_;
  const size_t replicas = version_->layout->replicas;
  status.used_bytes = outposts_.report().used_by_a_slave + stock_.BytesOnMaster() * replicas;
  for (const Resident& resident : stock_.residents())
    status.structures.emplace_back(resident.shown).bytes *= replicas;
  QueryView view = MakeView();
  for (const auto& [shard, index] : outposts_.report().indexes) {
    status.structures.push_back({0, SpareKind::kNeighbours, Describe(index, shard, view),
                                 index.bytes(), index.uses(), index.saved_seconds()});
  }
  std::ranges::stable_sort(status.structures, std::greater(), &SpareStructure::saved_seconds);
  return status;
}

}  // namespace atl
