#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "common/base/address.h"
#include "common/base/threads/cancellation.h"
#include "common/net/tls/credentials.h"
#include "master/service/service.h"

namespace atl {

struct ClientCredentials {
  std::string token;  // Empty for none.
  TlsCredentials tls;
};

// A store that a master serves at `address`. Fails within a few seconds: with FailedPrecondition if
// the server keeps this client out, as TLS may, or with Unavailable if nothing there speaks gRPC. A
// call that finds the connection lost makes a new one.
absl::StatusOr<std::unique_ptr<Service>> ConnectToMaster(const Address& address,
                                                         const Cancellation& cancellation,
                                                         const ClientCredentials& credentials = {});

}  // namespace atl
