#include "master/api/http/transport/listener.h"

#include <sys/socket.h>

#include <cerrno>
#include <optional>
#include <system_error>
#include <utility>

#include "common/base/log.h"
#include "common/base/status.h"

namespace atl {
namespace {

constexpr size_t kMaxIdleThreads = 16;
constexpr absl::Duration kAcceptRetryDelay = absl::Milliseconds(100);

}  // namespace

absl::StatusOr<std::unique_ptr<Listener>> Listener::Start(Descriptor socket,
                                                          const TransportOptions& options,
                                                          HttpHandler handler) {
  options.counts.limit = options.max_connections;
  ASSIGN_OR_RETURN(auto watcher, ConnectionWatcher::Start(options.max_connections));
  auto listener = std::make_unique<Listener>(std::move(socket), options, std::move(handler),
                                             std::move(watcher));
  const absl::MutexLock lock(&listener->mutex_);
  if (!listener->AddThread()) return absl::ResourceExhaustedError("cannot start a thread");
  return listener;
}

Listener::Listener(Descriptor socket, const TransportOptions& options, HttpHandler handler,
                   std::unique_ptr<ConnectionWatcher> watcher)
    : socket_(std::move(socket)),
      options_(options),
      handler_(std::move(handler)),
      watcher_(std::move(watcher)) {}

Listener::~Listener() {
  {
    const absl::MutexLock lock(&mutex_);
    stopping_ = true;
  }
  shutdown(socket_.get(), SHUT_RDWR);  // Wakes every accept().
  watcher_->StopConnections();
  const absl::MutexLock lock(&mutex_,
                             absl::Condition(
                                 +[](Threads* threads) { return threads->empty(); }, &threads_));
  if (last_ended_.joinable()) last_ended_.join();
}

bool Listener::AddThread() {
  const auto place = threads_.emplace(threads_.end());
  try {
    *place = std::thread([this, place] { Work(place); });
  } catch (const std::system_error& error) {
    threads_.erase(place);
    Log(LogLevel::kWarning, Cat("new HTTP connections must wait for a thread: ", error.what()));
    return false;
  }
  ++idle_threads_;
  return true;
}

void Listener::Work(Threads::iterator self) {
  std::thread ended_before;
  while (true) {
    if (Descriptor descriptor = Accept(); descriptor.get() >= 0) Serve(std::move(descriptor));
    const absl::MutexLock lock(&mutex_);
    if (stopping_ || idle_threads_ > kMaxIdleThreads) {
      --idle_threads_;
      ended_before = std::exchange(last_ended_, std::move(*self));
      threads_.erase(self);
      break;
    }
  }
  if (ended_before.joinable()) ended_before.join();
}

Descriptor Listener::Accept() {
  Descriptor descriptor(accept4(socket_.get(), nullptr, nullptr, SOCK_CLOEXEC));
  if (descriptor.get() < 0 && errno != EINTR && errno != ECONNABORTED) {
    // Out of descriptors or memory, the call would fail again at once.
    const absl::MutexLock lock(&mutex_);
    mutex_.AwaitWithTimeout(absl::Condition(&stopping_), kAcceptRetryDelay);
  }
  return descriptor;
}

void Listener::Serve(Descriptor descriptor) {
  Connection connection(std::move(descriptor), options_);
  const std::optional<ConnectionWatcher::Ticket> ticket = watcher_->Add(connection);
  if (!ticket) {
    ++options_.counts.refused;
    connection.TurnAway(options_.max_connections);
    return;
  }
  {
    const absl::MutexLock lock(&mutex_);
    if (--idle_threads_ == 0 && !stopping_) AddThread();
  }
  ++options_.counts.open;
  connection.Serve(handler_);
  watcher_->Remove(*ticket);
  --options_.counts.open;
  const absl::MutexLock lock(&mutex_);
  ++idle_threads_;
}

}  // namespace atl
