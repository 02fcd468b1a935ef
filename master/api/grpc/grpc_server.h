#pragma once

#include <cstdint>
#include <memory>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "common/base/address.h"
#include "master/service/service.h"

namespace atl {

// Serves the public API (protos/atoll/v1), reflection and the standard health service, with a
// thread for each running call.
class GrpcServer {
 public:
  // Returns once the port takes connections. `service` must outlive the server. A load
  // ends if its client stalls for `load_patience` while another write waits.
  static absl::StatusOr<std::unique_ptr<GrpcServer>> Start(
      const Address& address, Service& service, absl::Duration load_patience = absl::Seconds(60));

  // Stops accepting, cancels the running calls and joins every thread.
  virtual ~GrpcServer() = default;

  virtual uint16_t port() const = 0;
};

}  // namespace atl
