#pragma once

#include "absl/status/statusor.h"
#include "atoll/v1/monitor.pb.h"
#include "master/service/service.h"

// As messages.h, for the service Monitor.
namespace atl::api {

v1::QueryProfile ToMessage(const QueryProfile& profile);

// Fails with DataLoss if an index in it points nowhere.
absl::StatusOr<QueryProfile> FromMessage(const v1::QueryProfile& message);

v1::ActivityResponse ToMessage(const Activity& activity);
Activity FromMessage(const v1::ActivityResponse& message);

v1::UsageResponse ToUsageMessage(const StoreStatus& status);
StoreStatus FromMessage(const v1::UsageResponse& message);

}  // namespace atl::api
