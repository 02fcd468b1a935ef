#include "master/api/port/listening_socket.h"

#include <netdb.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <memory>
#include <string>
#include <system_error>

#include "common/base/status.h"

namespace atl {
namespace {

absl::StatusOr<Address> BoundAddress(int descriptor) {
  sockaddr_storage storage{};
  auto* address = reinterpret_cast<sockaddr*>(&storage);
  socklen_t size = sizeof storage;
  std::array<char, NI_MAXHOST> host{};
  std::array<char, NI_MAXSERV> port{};
  if (getsockname(descriptor, address, &size) != 0 ||
      getnameinfo(address, size, host.data(), host.size(), port.data(), port.size(),
                  NI_NUMERICHOST | NI_NUMERICSERV) != 0) {
    return absl::InternalError("the bound address is unknown");
  }
  return Address{host.data(), static_cast<uint16_t>(std::stoi(port.data()))};
}

absl::StatusOr<ListeningSocket> ListenAt(const addrinfo& place) {
  Descriptor descriptor(socket(place.ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0));
  if (descriptor.get() < 0) return absl::UnavailableError(std::generic_category().message(errno));
  const int on = 1;
  setsockopt(descriptor.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  if (bind(descriptor.get(), place.ai_addr, place.ai_addrlen) != 0 ||
      listen(descriptor.get(), SOMAXCONN) != 0) {
    return absl::UnavailableError(
        errno == EADDRINUSE ? "the port is in use; stop the program that has it, or choose another"
                            : std::generic_category().message(errno));
  }
  ASSIGN_OR_RETURN(Address bound, BoundAddress(descriptor.get()));
  return ListeningSocket{std::move(descriptor), std::move(bound)};
}

}  // namespace

Descriptor::~Descriptor() {
  if (value_ >= 0) close(value_);
}

absl::StatusOr<ListeningSocket> Listen(const Address& address) {
  addrinfo hints{};
  hints.ai_socktype = SOCK_STREAM;
  hints.ai_flags = AI_NUMERICSERV;
  addrinfo* found = nullptr;
  if (const int error =
          getaddrinfo(address.host.c_str(), Cat(address.port).c_str(), &hints, &found);
      error != 0) {
    return absl::InvalidArgumentError(gai_strerror(error));
  }
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> places(found, freeaddrinfo);
  // Where a name has both kinds of address, as "localhost" does, more clients reach IPv4.
  for (const addrinfo* place = found; place != nullptr; place = place->ai_next) {
    if (place->ai_family == AF_INET) return ListenAt(*place);
  }
  return ListenAt(*found);
}

}  // namespace atl
