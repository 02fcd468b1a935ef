#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <thread>

#include "absl/base/thread_annotations.h"
#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "master/api/http/transport/connection.h"

namespace atl {

// Knows the open connections, and cancels the work of those whose clients leave. A connection's own
// thread cannot: it is inside the query.
class ConnectionWatcher {
 public:
  using Ticket = uint64_t;

  static absl::StatusOr<std::unique_ptr<ConnectionWatcher>> Start(size_t max_connections);

  ConnectionWatcher(Descriptor epoll, Descriptor stop_event, size_t max_connections);
  ~ConnectionWatcher();

  // Absent if there are too many. `connection` must live until Remove.
  std::optional<Ticket> Add(Connection& connection);
  void Remove(Ticket ticket);

  // Stops the open connections, and those that are added later.
  void StopConnections();

 private:
  void Watch();
  void Cancel(Ticket ticket);

  const Descriptor epoll_;
  const Descriptor stop_event_;
  const size_t max_connections_;

  absl::Mutex mutex_;
  absl::flat_hash_map<Ticket, Connection*> connections_ ABSL_GUARDED_BY(mutex_);
  Ticket last_ticket_ ABSL_GUARDED_BY(mutex_) = 0;
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;

  std::thread thread_;
};

}  // namespace atl
