#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "common/exec/plan/plan.h"

namespace atl {

struct VersionedPlan {
  Plan plan;
  uint64_t version = 0;  // Of the store.
};

// The body of a Start frame.
std::string EncodePlan(const Plan& plan, uint64_t version);
absl::StatusOr<VersionedPlan> DecodePlan(const std::string& bytes);

}  // namespace atl
