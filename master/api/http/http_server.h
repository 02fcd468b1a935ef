#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "common/net/tls/credentials.h"
#include "master/api/guard/guard.h"

namespace atl {

struct HttpOptions {
  std::string address = "127.0.0.1:7480";  // HOST:PORT. Port 0 takes any free port.

  // The web pages that may call this server, such as "https://app.example.org", or "*" for all.
  // Only a page that is named may write.
  std::vector<std::string> cors_origins;

  // Further names by which a server on loopback may be addressed, such as a reverse proxy's.
  std::vector<std::string> allowed_hosts;

  size_t max_connections = 1024;
  size_t max_header_bytes = size_t{1} << 20;  // The URL and the headers together.
  size_t max_body_bytes = size_t{256} << 20;  // Of a query or an update. An upload has no limit.

  // How long a client may stay silent between requests or inside a body, or take over the headers
  // or over a MiB of an upload that keeps other writes waiting.
  absl::Duration idle_timeout = absl::Seconds(60);

  // How long a client may leave a response unread.
  absl::Duration stall_timeout = absl::Minutes(10);

  TlsCredentials tls;
};

// Serves the routes of docs/api.md on threads of its own.
class HttpServer {
 public:
  // Returns once the port takes connections. `guard` must outlive the server.
  static absl::StatusOr<std::unique_ptr<HttpServer>> Start(const HttpOptions& options,
                                                           Guard& guard);

  // Stops accepting, cancels the running requests and joins every thread.
  virtual ~HttpServer() = default;

  virtual uint16_t port() const = 0;
};

}  // namespace atl
