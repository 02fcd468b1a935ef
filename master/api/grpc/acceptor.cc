#include "master/api/grpc/acceptor.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

#include "absl/time/clock.h"

namespace atl::api {
namespace {

constexpr absl::Duration kCountInterval = absl::Milliseconds(500);
constexpr absl::Duration kAcceptRetryDelay = absl::Milliseconds(100);

}  // namespace

Acceptor::Acceptor(Descriptor socket, size_t max_connections, ConnectionCounts& counts,
                   std::function<void(int)> adopt)
    : socket_(std::move(socket)),
      max_connections_(max_connections),
      counts_(counts),
      adopt_(std::move(adopt)),
      thread_([this] { Work(); }) {
  counts_.limit = max_connections;
}

Acceptor::~Acceptor() {
  stopping_ = true;
  shutdown(socket_.get(), SHUT_RDWR);  // Wakes the thread.
  thread_.join();
}

void Acceptor::Work() {
  for (absl::Time counted = absl::Now(); !stopping_;) {
    pollfd wanted{socket_.get(), POLLIN, 0};
    const bool ready = poll(&wanted, 1, static_cast<int>(ToInt64Milliseconds(kCountInterval))) > 0;
    if (adopted_.size() >= max_connections_ || absl::Now() - counted >= kCountInterval) {
      ForgetClosed();
      counted = absl::Now();
    }
    if (ready && !stopping_) Accept();
    counts_.open = adopted_.size();
  }
}

void Acceptor::Accept() {
  const int descriptor = accept4(socket_.get(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC);
  if (descriptor < 0) {
    // Out of descriptors or memory, the call would fail again at once.
    if (errno != EINTR && errno != ECONNABORTED && !stopping_) absl::SleepFor(kAcceptRetryDelay);
    return;
  }
  struct stat file {};
  if (adopted_.size() >= max_connections_ || fstat(descriptor, &file) != 0) {
    ++counts_.refused;
    close(descriptor);
    return;
  }
  const int on = 1;
  setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  adopted_.push_back({descriptor, file.st_dev, file.st_ino});
  adopt_(descriptor);
}

void Acceptor::ForgetClosed() {
  std::erase_if(adopted_, [](const Adopted& connection) {
    struct stat file {};
    return fstat(connection.descriptor, &file) != 0 || file.st_dev != connection.device ||
           file.st_ino != connection.inode;
  });
}

}  // namespace atl::api
