#pragma once

#include "absl/status/statusor.h"
#include "atoll/v1/admin.pb.h"
#include "master/service/repartition.h"

// As messages.h, for admin.proto.
namespace atl::api {

// The request that comes from a message has none of its functions.
v1::RepartitionRequest ToMessage(const RepartitionRequest& request);
absl::StatusOr<RepartitionRequest> FromMessage(const v1::RepartitionRequest& message);

}  // namespace atl::api
