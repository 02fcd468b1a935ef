#include "common/spare/ranking.h"

#include <algorithm>
#include <chrono>
#include <numeric>

namespace atl {
namespace {

std::vector<size_t> WeakestFirst(std::span<const Claim> claims) {
  std::vector<size_t> order(claims.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](size_t index) { return claims[index].worth(); });
  return order;
}

}  // namespace

double FadingTime(size_t half_life_milliseconds) {
  const std::chrono::duration<double, std::milli> now =
      std::chrono::steady_clock::now().time_since_epoch();
  return now.count() / static_cast<double>(half_life_milliseconds);
}

uint64_t TotalCharge(std::span<const Claim> claims) {
  uint64_t total = 0;
  for (const Claim& claim : claims) total += claim.charge();
  return total;
}

std::optional<std::vector<size_t>> MakeRoom(const Claim& candidate,
                                            std::span<const Claim> residents, uint64_t budget,
                                            size_t most) {
  if (candidate.charge() > budget) return std::nullopt;
  uint64_t used = TotalCharge(residents);
  double lost = 0;
  std::vector<size_t> evicted;
  for (const size_t index : WeakestFirst(residents)) {
    if (used <= budget - candidate.charge()) break;
    const Claim& resident = residents[index];
    lost += resident.gain;
    // A small candidate must not push out a large resident that gains more in all.
    if (candidate.worth() <= resident.worth() * kStabilityMargin || candidate.gain <= lost)
      return std::nullopt;
    used -= resident.charge();
    evicted.push_back(index);
  }
  if (residents.size() - evicted.size() < most) return evicted;
  // It lacks a place and not bytes, so their size does not count.
  const auto least = std::ranges::min_element(residents, {}, &Claim::gain);
  if (candidate.gain <= least->gain * kStabilityMargin) return std::nullopt;
  evicted.push_back(least - residents.begin());
  return evicted;
}

std::vector<size_t> Shrink(std::span<const Claim> residents, uint64_t budget) {
  uint64_t used = TotalCharge(residents);
  std::vector<size_t> evicted;
  for (const size_t index : WeakestFirst(residents)) {
    if (used <= budget) break;
    used -= residents[index].charge();
    evicted.push_back(index);
  }
  return evicted;
}

}  // namespace atl
