#include "master/api/http/http_server.h"

#include <utility>

#include "common/base/address.h"
#include "common/base/status.h"
#include "master/api/http/router.h"
#include "master/api/http/transport/listener.h"

namespace atl {
namespace {

class RunningServer final : public HttpServer {
 public:
  RunningServer(uint16_t port, std::unique_ptr<Listener> listener)
      : port_(port), listener_(std::move(listener)) {}

  uint16_t port() const override { return port_; }

 private:
  const uint16_t port_;
  const std::unique_ptr<Listener> listener_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(const HttpOptions& options,
                                                              Guard& guard) {
  TransportOptions transport = {options.max_connections, options.max_header_bytes,
                                options.idle_timeout, options.stall_timeout,
                                guard.http_connections()};
  if (!options.tls.empty()) {
    ASSIGN_OR_RETURN(transport.tls, TlsServer::Make(options.tls));
  }
  ASSIGN_OR_RETURN(const Address address, ParseAddress(options.address));
  absl::StatusOr<ListeningSocket> socket = Listen(address);
  RETURN_IF_ERROR(At(Cat("cannot serve HTTP on ", options.address), socket.status()));
  ASSIGN_OR_RETURN(AccessPolicy policy,
                   AccessPolicy::Make(options, address, socket->address, guard.has_tokens()));

  const Router router(guard, std::move(policy), options.tls.empty() ? "http" : "https",
                      socket->address, {options.max_body_bytes, options.idle_timeout});
  ASSIGN_OR_RETURN(auto listener, Listener::Start(std::move(socket->descriptor), transport,
                                                  [router](HttpExchange& exchange) {
                                                    return router.Handle(exchange);
                                                  }));
  return std::make_unique<RunningServer>(socket->address.port, std::move(listener));
}

}  // namespace atl
