#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// What the space optimiser is told, and what it tells.
namespace atl {

// What spare space is spent on.
enum class SpareKind : uint8_t { kCopies, kNeighbours, kJoins, kResults, kStatistics };

// In the order of those.
inline constexpr auto kSpareKindNames =
    std::to_array<std::string_view>({"copies", "neighbours", "joins", "results", "statistics"});

using SpareKinds = std::bitset<kSpareKindNames.size()>;
inline constexpr SpareKinds kEverySpareKind{~0ULL};

// What is not given stays as it is. A change lasts until the master stops.
struct SpareSettings {
  std::optional<uint64_t> budget_bytes;  // On each slave. 0 turns the optimiser off.
  std::optional<SpareKinds> kinds;
};

struct SpareStructure {
  uint64_t id = 0;  // As plans show it. 0 for an index that a slave has chosen itself.
  SpareKind kind = SpareKind::kCopies;
  std::string description;  // It quotes queries and data.
  uint64_t bytes = 0;       // Its share of a slave's budget.
  uint64_t uses = 0;
  double saved_seconds = 0;  // An estimate, over all its uses.
  bool pinned = false;       // The copies of `repartition --hops`, which are outside the budget.
};

struct SpareStatus {
  uint64_t budget_bytes = 0;
  uint64_t used_bytes = 0;  // On the slave that has most, as the slaves count it.
  SpareKinds kinds = kEverySpareKind;
  size_t hops = 0;
  bool settled = true;  // It has weighed every query so far, and has nothing to build or drop.

  // Since the master started.
  uint64_t built = 0;
  uint64_t evicted = 0;  // For a better one, or for want of room.
  uint64_t retired = 0;  // By a write, or with a slave that was lost.
  double saved_seconds = 0;

  std::vector<SpareStructure> structures;  // Those that have saved most come first.
};

}  // namespace atl
