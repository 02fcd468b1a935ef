#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/base/address.h"
#include "master/api/http/http_server.h"
#include "master/api/http/transport/http_exchange.h"

namespace atl {

// Keeps web pages from using the browser of whoever visits them to reach this server.
class AccessPolicy {
 public:
  // `named` is the address as the user gave it, and `bound` what it came to.
  static absl::StatusOr<AccessPolicy> Make(const HttpOptions& options, const Address& named,
                                           const Address& bound, bool has_tokens);

  // Checks Host and Origin, and adds the CORS headers. Once this passes, Host is safe in an IRI.
  absl::Status Admit(HttpExchange& exchange) const;

  // For a request that Admit has passed. A page may write if its origin is named, not by "*", or if
  // it is this server's own under a name that no stranger can hold. With tokens any name will
  // do, since a browser sends none to a stranger's.
  absl::Status AdmitWrite(const HttpRequest& request) const;

  // Likewise, for what shows the cluster or other clients' requests. "*" does not open that.
  absl::Status AdmitOperator(const HttpRequest& request) const;

 private:
  absl::Status CheckHost(const HttpRequest& request) const;

  bool on_loopback_ = false;
  bool has_tokens_ = false;
  std::vector<std::string> hosts_;
  std::vector<std::string> origins_;
};

}  // namespace atl
