#pragma once

#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/exec/plan/plan.h"

namespace atl {

struct VersionedPlan {
  Plan plan;
  std::vector<uint64_t> views;  // For each shard, the version that it reads.
};

// The body of a Start frame, but for the plan's time: each run adds its own with AppendNow.
std::string EncodePlan(const Plan& plan, std::span<const uint64_t> views);
void AppendNow(int64_t now_micros, std::string& encoded);
absl::StatusOr<VersionedPlan> DecodePlan(const std::string& bytes);

}  // namespace atl
