#include "master/api/grpc/port_check.h"

#include <netdb.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cerrno>
#include <memory>
#include <system_error>

#include "common/base/status.h"

namespace atl::api {
namespace {

// Returns 0 or an errno.
int TryToBind(const addrinfo& candidate) {
  const int descriptor = socket(candidate.ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (descriptor < 0) return errno;
  const int enable = 1;
  setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &enable, sizeof enable);
  const int error = bind(descriptor, candidate.ai_addr, candidate.ai_addrlen) == 0 ? 0 : errno;
  close(descriptor);
  return error;
}

}  // namespace

absl::Status CheckPortIsFree(const Address& address) {
  const auto refuse = [&](std::string_view cause) {
    return absl::UnavailableError(Cat("cannot listen on ", address.ToString(), ": ", cause));
  };
  const addrinfo hints{.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  const int failure = getaddrinfo(address.host.c_str(), Cat(address.port).c_str(), &hints, &found);
  if (failure != 0) return refuse(gai_strerror(failure));
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> candidates(found, &freeaddrinfo);

  bool bound = false;
  int error = 0;
  for (const addrinfo* next = found; next != nullptr && error != EADDRINUSE; next = next->ai_next) {
    error = TryToBind(*next);
    bound = bound || error == 0;
  }
  if (bound && error != EADDRINUSE) return absl::OkStatus();
  return refuse(std::generic_category().message(error));
}

}  // namespace atl::api
