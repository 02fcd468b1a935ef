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

// The body of a Start frame.
std::string EncodePlan(const Plan& plan, std::span<const uint64_t> views);
absl::StatusOr<VersionedPlan> DecodePlan(const std::string& bytes);

}  // namespace atl
