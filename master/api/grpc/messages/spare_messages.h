#pragma once

#include "absl/status/statusor.h"
#include "atoll/v1/admin.pb.h"
#include "master/service/spare.h"

// As messages.h, for the space optimiser.
namespace atl::api {

v1::SetSpareSpaceRequest ToMessage(const SpareSettings& settings);
absl::StatusOr<SpareSettings> FromMessage(const v1::SetSpareSpaceRequest& message);

// What is of a kind that this release does not know is left out.
v1::SpareStatus ToMessage(const SpareStatus& status);
SpareStatus FromMessage(const v1::SpareStatus& message);

}  // namespace atl::api
