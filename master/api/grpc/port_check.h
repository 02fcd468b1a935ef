#pragma once

#include "absl/status/status.h"
#include "common/base/address.h"

namespace atl::api {

// Fails with the system's reason if a server could not listen on `address`. gRPC keeps that reason
// to its own log, and is content with any one of a name's addresses while another server has the
// rest.
absl::Status CheckPortIsFree(const Address& address);

}  // namespace atl::api
