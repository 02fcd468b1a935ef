#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "master/service/access.h"
#include "master/service/activity.h"
#include "partition/cover_kind.h"

namespace atl {

struct RepartitionProgress {
  enum class Phase : uint8_t { kPlacing, kMoving, kIndexing, kCatchingUp };

  // In the order of those.
  static constexpr auto kPhaseNames =
      std::to_array<std::string_view>({"placing", "moving", "indexing", "catching up"});

  std::string_view phase_name() const { return kPhaseNames[static_cast<size_t>(phase)]; }

  Phase phase = Phase::kPlacing;
  uint64_t statements = 0;  // Moved so far.
  double fraction = 0;      // Of this phase, for kMoving and kIndexing.
};

inline constexpr size_t kMostHops = 4;

// What is not given stays as it is.
struct RepartitionRequest {
  std::optional<CoverKind> cover;
  std::vector<std::string> slaves;    // For a master.
  std::optional<size_t> slave_count;  // For a store whose slaves are in its own process.
  std::optional<size_t> replicas;

  // May be null. Called often, on the caller's thread.
  std::function<void(const RepartitionProgress&)> progress;

  Tracking tracking;
  Access access;  // For the status that it gives. It moves every statement.

  // Each shard also holds the triples of all subjects within this many links of its own.
  std::optional<size_t> hops;

  bool by_workload = false;  // For min-cut: the links that queries follow are dearer to cut.
};

}  // namespace atl
