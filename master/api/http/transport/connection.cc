#include "master/api/http/transport/connection.h"

#include <new>
#include <utility>

#include "absl/cleanup/cleanup.h"

namespace atl {

Connection::Connection(Descriptor descriptor, const TransportLimits& limits)
    : socket_(std::move(descriptor), limits.idle_timeout, limits.stall_timeout),
      reader_(socket_, limits.max_header_bytes, limits.idle_timeout) {}

void Connection::Serve(const HttpHandler& handler) {
  while (reader_.AwaitRequest() && ServeRequest(handler)) {
  }
}

bool Connection::ServeRequest(const HttpHandler& handler) {
  Cancellation cancellation;
  SetRunning(&cancellation);
  const absl::Cleanup forget = [this] { SetRunning(nullptr); };
  Exchange exchange(socket_, reader_, cancellation);
  absl::Status outcome;
  try {
    outcome = reader_.ReadHead();
    if (outcome.ok()) outcome = handler(exchange);
  } catch (const std::bad_alloc&) {
    outcome = absl::ResourceExhaustedError("the server ran out of memory");
  }
  return exchange.Conclude(outcome);
}

void Connection::SetRunning(Cancellation* running) {
  const absl::MutexLock lock(&mutex_);
  running_ = running;
  if (running_ != nullptr && !cancel_reason_.ok()) running_->Cancel(cancel_reason_);
}

void Connection::Cancel(const absl::Status& reason) {
  const absl::MutexLock lock(&mutex_);
  cancel_reason_.Update(reason);
  if (running_ != nullptr) running_->Cancel(reason);
}

void Connection::Stop() {
  Cancel(absl::UnavailableError("the server is shutting down"));
  socket_.Interrupt();
}

}  // namespace atl
