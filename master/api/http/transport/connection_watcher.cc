#include "master/api/http/transport/connection_watcher.h"

#include <sys/epoll.h>
#include <sys/eventfd.h>

#include <algorithm>
#include <array>
#include <deque>
#include <span>
#include <utility>

#include "absl/time/clock.h"

namespace atl {
namespace {

constexpr ConnectionWatcher::Ticket kStopTicket = 0;

// A client that has closed looks the same as one that has only finished sending, as `nc` does, and
// still waits for its answer. The wait lets a quick request finish for the latter.
constexpr absl::Duration kGrace = absl::Milliseconds(250);
constexpr int kGraceCheckMilliseconds = 50;

bool Subscribe(const Descriptor& epoll, int descriptor, uint32_t events, uint64_t ticket) {
  epoll_event event{events, {.u64 = ticket}};
  return epoll_ctl(epoll.get(), EPOLL_CTL_ADD, descriptor, &event) == 0;
}

}  // namespace

absl::StatusOr<std::unique_ptr<ConnectionWatcher>> ConnectionWatcher::Start(
    size_t max_connections) {
  Descriptor epoll(epoll_create1(EPOLL_CLOEXEC));
  Descriptor stop_event(eventfd(0, EFD_CLOEXEC));
  if (!Subscribe(epoll, stop_event.get(), EPOLLIN, kStopTicket)) {
    return absl::ResourceExhaustedError("too many files are open");
  }
  return std::make_unique<ConnectionWatcher>(std::move(epoll), std::move(stop_event),
                                             max_connections);
}

ConnectionWatcher::ConnectionWatcher(Descriptor epoll, Descriptor stop_event,
                                     size_t max_connections)
    : epoll_(std::move(epoll)),
      stop_event_(std::move(stop_event)),
      max_connections_(max_connections),
      thread_([this] { Watch(); }) {}

ConnectionWatcher::~ConnectionWatcher() {
  eventfd_write(stop_event_.get(), 1);
  thread_.join();
}

std::optional<ConnectionWatcher::Ticket> ConnectionWatcher::Add(Connection& connection) {
  const absl::MutexLock lock(&mutex_);
  const Ticket ticket = ++last_ticket_;
  // Closing the socket ends the subscription.
  if (connections_.size() >= max_connections_ ||
      !Subscribe(epoll_, connection.descriptor(), EPOLLRDHUP | EPOLLONESHOT, ticket)) {
    return std::nullopt;
  }
  connections_.emplace(ticket, &connection);
  if (stopping_) connection.Stop();
  return ticket;
}

void ConnectionWatcher::Remove(Ticket ticket) {
  const absl::MutexLock lock(&mutex_);
  connections_.erase(ticket);
}

void ConnectionWatcher::StopConnections() {
  const absl::MutexLock lock(&mutex_);
  stopping_ = true;
  for (const auto& [ticket, connection] : connections_) connection->Stop();
}

void ConnectionWatcher::Cancel(Ticket ticket) {
  const absl::MutexLock lock(&mutex_);
  if (const auto found = connections_.find(ticket); found != connections_.end()) {
    found->second->Cancel(absl::CancelledError("the client closed its side of the connection"));
  }
}

void ConnectionWatcher::Watch() {
  std::deque<std::pair<absl::Time, Ticket>> leaving;
  std::array<epoll_event, 64> events{};
  while (true) {
    const int count = epoll_wait(epoll_.get(), events.data(), events.size(),
                                 leaving.empty() ? -1 : kGraceCheckMilliseconds);
    const absl::Time now = absl::Now();
    for (const epoll_event& event : std::span(events).first(std::max(count, 0))) {
      const Ticket ticket = event.data.u64;
      if (ticket == kStopTicket) return;
      leaving.emplace_back(now + kGrace, ticket);
    }
    for (; !leaving.empty() && leaving.front().first <= now; leaving.pop_front()) {
      Cancel(leaving.front().second);
    }
  }
}

}  // namespace atl
