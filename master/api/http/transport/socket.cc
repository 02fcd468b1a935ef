#include "master/api/http/transport/socket.h"

#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <memory>
#include <string>
#include <system_error>

#include "absl/time/clock.h"
#include "common/base/status.h"

namespace atl {
namespace {

constexpr int kPollMilliseconds = 50;
constexpr absl::Duration kLongestDiscardPause = absl::Seconds(5);

std::string LastError() { return std::generic_category().message(errno); }

template <typename Value>
void SetOption(int descriptor, int level, int name, const Value& value) {
  setsockopt(descriptor, level, name, &value, sizeof value);
}

bool IsReady(int descriptor, short events) {
  pollfd wanted{descriptor, events, 0};
  return poll(&wanted, 1, kPollMilliseconds) > 0;
}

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
  if (descriptor.get() < 0) return absl::UnavailableError(LastError());
  SetOption(descriptor.get(), SOL_SOCKET, SO_REUSEADDR, 1);
  if (bind(descriptor.get(), place.ai_addr, place.ai_addrlen) != 0 ||
      listen(descriptor.get(), SOMAXCONN) != 0) {
    return absl::UnavailableError(
        errno == EADDRINUSE ? "the port is in use; stop the program that has it, or choose another"
                            : LastError());
  }
  ASSIGN_OR_RETURN(Address bound, BoundAddress(descriptor.get()));
  return ListeningSocket{std::move(descriptor), std::move(bound)};
}

// Drops `bytes` from the front of `vectors`, and the vectors that are then empty.
void Advance(size_t bytes, std::span<iovec>& vectors) {
  for (; !vectors.empty() && bytes >= vectors.front().iov_len; vectors = vectors.subspan(1)) {
    bytes -= vectors.front().iov_len;
  }
  if (vectors.empty()) return;
  vectors.front().iov_base = static_cast<char*>(vectors.front().iov_base) + bytes;
  vectors.front().iov_len -= bytes;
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

Socket::Socket(Descriptor descriptor, absl::Duration receive_timeout, absl::Duration send_timeout)
    : descriptor_(std::move(descriptor)), send_timeout_(send_timeout) {
  SetOption(descriptor_.get(), IPPROTO_TCP, TCP_NODELAY, 1);
  SetOption(descriptor_.get(), SOL_SOCKET, SO_RCVTIMEO, absl::ToTimeval(receive_timeout));
}

absl::StatusOr<size_t> Socket::Receive(std::span<char> buffer) {
  while (!interrupted_) {
    const ssize_t size = recv(descriptor(), buffer.data(), buffer.size(), 0);
    if (size > 0 || (size == 0 && !interrupted_)) return static_cast<size_t>(size);
    if (size == 0 || errno == EINTR) continue;
    if (errno == EAGAIN) return absl::DeadlineExceededError("the client stayed silent too long");
    return absl::CancelledError(Cat("the client left: ", LastError()));
  }
  return absl::UnavailableError("the server is shutting down");
}

absl::Status Socket::Send(const std::array<std::string_view, kMaxPieces>& pieces,
                          absl::FunctionRef<absl::Status()> may_wait) {
  std::array<iovec, kMaxPieces> vectors{};
  std::transform(pieces.begin(), pieces.end(), vectors.begin(), [](std::string_view piece) {
    return iovec{const_cast<char*>(piece.data()), piece.size()};
  });
  for (std::span<iovec> unsent = vectors; !unsent.empty();) {
    msghdr message{};
    message.msg_iov = unsent.data();
    message.msg_iovlen = unsent.size();
    if (const ssize_t size = sendmsg(descriptor(), &message, MSG_DONTWAIT | MSG_NOSIGNAL);
        size >= 0) {
      Advance(static_cast<size_t>(size), unsent);
      continue;
    }
    if (errno != EAGAIN) return absl::CancelledError(Cat("the client left: ", LastError()));
    const absl::Time deadline = absl::Now() + send_timeout_;
    do {
      RETURN_IF_ERROR(may_wait());
      if (absl::Now() >= deadline) {
        return absl::DeadlineExceededError(
            Cat("the client read nothing for ", absl::FormatDuration(send_timeout_)));
      }
    } while (!IsReady(descriptor(), POLLOUT));
  }
  return absl::OkStatus();
}

void Socket::Interrupt() {
  interrupted_ = true;
  shutdown(descriptor(), SHUT_RD);
}

void Socket::SetResetOnClose(bool reset) {
  SetOption(descriptor(), SOL_SOCKET, SO_LINGER, linger{reset ? 1 : 0, 0});
}

void Socket::DiscardInput() {
  shutdown(descriptor(), SHUT_WR);
  std::array<char, size_t{64} << 10> discarded{};
  const absl::Time deadline = absl::Now() + send_timeout_;
  for (absl::Time heard = absl::Now();
       absl::Now() < std::min(deadline, heard + kLongestDiscardPause);) {
    if (!IsReady(descriptor(), POLLIN)) continue;
    if (Receive(discarded).value_or(0) == 0) return;
    heard = absl::Now();
  }
}

}  // namespace atl
