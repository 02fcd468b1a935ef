#pragma once

#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/exec/plan/plan.h"
#include "common/rdf/stamp.h"

namespace atl {

struct VersionedPlan {
  Plan plan;
  std::vector<uint64_t> views;   // For each shard, the version that it reads.
  bool profiled = false;         // The master wants the counters.
  std::vector<uint32_t> copies;  // For each shard, the one that takes part.
  Sight sight;
};

// The body of a Start frame, but for what each run adds with AppendRun. `sight` may be null.
std::string EncodePlan(const Plan& plan, std::span<const uint64_t> views);
void AppendRun(int64_t now_micros, bool profiled, std::span<const uint32_t> copies,
               const Sight* sight, std::string& encoded);
absl::StatusOr<VersionedPlan> DecodePlan(const std::string& bytes);

}  // namespace atl
