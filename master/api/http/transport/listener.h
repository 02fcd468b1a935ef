#pragma once

#include <cstddef>
#include <list>
#include <memory>
#include <thread>

#include "absl/base/thread_annotations.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "master/api/http/transport/connection.h"
#include "master/api/http/transport/connection_watcher.h"
#include "master/api/http/transport/socket.h"

namespace atl {

// Serves each connection on a thread of its own. The idle threads wait in accept(), so a request
// meets no hand-off between threads, and seldom the start of one.
class Listener {
 public:
  static absl::StatusOr<std::unique_ptr<Listener>> Start(Descriptor socket,
                                                         const TransportOptions& options,
                                                         HttpHandler handler);

  Listener(Descriptor socket, const TransportOptions& options, HttpHandler handler,
           std::unique_ptr<ConnectionWatcher> watcher);

  // Stops accepting, cancels the running requests and joins every thread.
  ~Listener();

 private:
  using Threads = std::list<std::thread>;

  bool AddThread() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Work(Threads::iterator self);
  Descriptor Accept();
  void Serve(Descriptor descriptor);

  const Descriptor socket_;
  const TransportOptions options_;
  const HttpHandler handler_;
  const std::unique_ptr<ConnectionWatcher> watcher_;

  absl::Mutex mutex_;
  Threads threads_ ABSL_GUARDED_BY(mutex_);
  std::thread last_ended_ ABSL_GUARDED_BY(mutex_);  // Each thread that ends joins the one before.
  size_t idle_threads_ ABSL_GUARDED_BY(mutex_) = 0;
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace atl
