#pragma once

#include <cstddef>
#include <functional>
#include <memory>

#include "absl/base/thread_annotations.h"
#include "absl/status/status.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "common/base/threads/cancellation.h"
#include "master/api/http/transport/http_exchange.h"
#include "master/api/http/transport/request_reader.h"
#include "master/api/http/transport/socket.h"
#include "master/api/port/connection_counts.h"

namespace atl {

// See HttpOptions.
struct TransportOptions {
  size_t max_connections = 0;
  size_t max_header_bytes = 0;
  absl::Duration idle_timeout;
  absl::Duration stall_timeout;
  ConnectionCounts& counts;
  std::shared_ptr<const TlsServer> tls;  // Null for plain HTTP.
};

// Answers one request. Called on many threads at once.
using HttpHandler = std::function<absl::Status(HttpExchange&)>;

// The requests of one client, served on one thread.
class Connection {
 public:
  Connection(Descriptor descriptor, const TransportOptions& options);

  int descriptor() const { return socket_.descriptor(); }

  // Returns when the connection should be closed.
  void Serve(const HttpHandler& handler);

  // In place of Serve, where there are too many connections.
  void TurnAway(size_t max_connections);

  // From any thread: cancels the running request and every later one.
  void Cancel(const absl::Status& reason);

  // From any thread: cancels, and makes Serve return soon.
  void Stop();

 private:
  bool ServeRequest(const HttpHandler& handler);
  void SetRunning(Cancellation* running);

  Socket socket_;
  RequestReader reader_;

  absl::Mutex mutex_;
  Cancellation* running_ ABSL_GUARDED_BY(mutex_) = nullptr;
  absl::Status cancel_reason_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace atl
