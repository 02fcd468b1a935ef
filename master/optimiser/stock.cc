#include "master/optimiser/stock.h"

#include <algorithm>

namespace atl {

uint64_t Stock::BytesOnMaster() const {
  uint64_t bytes = 0;
  for (const Resident& resident : residents_)
    bytes += resident.is_on_slaves() ? 0 : resident.shown.bytes;
  return bytes;
}

bool Stock::Has(const std::string& key) const {
  return std::ranges::find(residents_, key, &Resident::key) != residents_.end();
}

void Stock::Add(Resident resident) {
  const auto place = resident.shown.pinned ? residents_.end() : residents_.begin();
  residents_.insert(place, std::move(resident));
  ++changes_;
}

double Stock::NoteUse(uint64_t id, double now) {
  const auto found =
      std::ranges::find(residents_, id, [](const Resident& resident) { return resident.shown.id; });
  if (found == residents_.end()) return 0;
  ++found->shown.uses;
  found->shown.saved_seconds += found->seconds_a_use;
  found->gain.Add(found->seconds_a_use, now);
  return found->seconds_a_use;
}

size_t Stock::DropIf(absl::FunctionRef<bool(const Resident&)> doomed) {
  const size_t dropped = std::erase_if(residents_, doomed);
  changes_ += dropped;
  return dropped;
}

std::vector<Claim> Stock::Claims(double now) const {
  std::vector<Claim> claims;
  for (const Resident& resident : residents_) {
    if (!resident.shown.pinned) claims.push_back({resident.gain.At(now), resident.shown.bytes});
  }
  if (own_share_.bytes > 0) claims.push_back(own_share_);
  return claims;
}

size_t Stock::Evict(const std::vector<size_t>& claims) {
  std::vector<uint64_t> ids;
  for (const size_t index : claims) {
    if (index < residents_.size() && !residents_[index].shown.pinned) {
      ids.push_back(residents_[index].shown.id);
    } else {
      own_share_ = {};
    }
  }
  return DropIf(
      [&](const Resident& resident) { return std::ranges::count(ids, resident.shown.id) > 0; });
}

size_t Stock::Shrink(uint64_t budget, double now) {
  return Evict(atl::Shrink(Claims(now), budget));
}

bool Stock::HasRoom(const Claim& candidate, uint64_t budget, double now) const {
  return atl::MakeRoom(candidate, Claims(now), budget, kMostResidents).has_value();
}

std::optional<size_t> Stock::MakeRoom(const Claim& candidate, uint64_t budget, double now) {
  const auto evicted = atl::MakeRoom(candidate, Claims(now), budget, kMostResidents);
  return evicted ? std::optional(Evict(*evicted)) : std::nullopt;
}

}  // namespace atl
