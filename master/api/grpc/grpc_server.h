#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "common/base/address.h"
#include "common/net/tls/credentials.h"
#include "master/api/guard/guard.h"

namespace atl {

struct GrpcOptions {
  Address address = {"127.0.0.1", 0};
  size_t max_connections = 1024;
  size_t max_request_bytes = size_t{256} << 20;  // Of a query or an update. A load has no limit.

  absl::Duration idle_timeout = absl::Seconds(60);  // For a connection that has no call.

  // A load or a query ends if its client stalls for this long while another waits for it.
  absl::Duration patience = absl::Seconds(60);

  TlsCredentials tls;
};

// Serves the public API (protos/atoll/v1), reflection and the standard health service, with a
// thread for each running call.
class GrpcServer {
 public:
  // Returns once the port takes connections. `guard` must outlive the server.
  static absl::StatusOr<std::unique_ptr<GrpcServer>> Start(const GrpcOptions& options,
                                                           Guard& guard);

  // Stops accepting, cancels the running calls and joins every thread.
  virtual ~GrpcServer() = default;

  virtual uint16_t port() const = 0;
};

}  // namespace atl
