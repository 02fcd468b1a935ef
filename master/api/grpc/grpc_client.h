#pragma once

#include <memory>

#include "absl/status/statusor.h"
#include "common/base/address.h"
#include "common/base/cancellation.h"
#include "master/service/service.h"

namespace atl {

// A store that a master serves at `address`. Fails with Unavailable, within a few seconds, if
// nothing there speaks gRPC. A call that finds the connection lost makes a new one.
absl::StatusOr<std::unique_ptr<Service>> ConnectToMaster(const Address& address,
                                                         const Cancellation& cancellation);

}  // namespace atl
