#include "master/api/http/transport/connection.h"

#include <array>
#include <new>
#include <string>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "common/base/status.h"

namespace atl {
namespace {

constexpr absl::Duration kPatienceWhenFull = absl::Milliseconds(250);

}  // namespace

Connection::Connection(Descriptor descriptor, const TransportOptions& options)
    : socket_(std::move(descriptor), options.tls.get(), options.idle_timeout,
              options.stall_timeout),
      reader_(socket_, options.max_header_bytes, options.idle_timeout) {}

// It waits for no request, so that a crowd of silent clients holds no thread. Only a handshake
// gets a moment, since there can be no answer without one.
void Connection::TurnAway(size_t max_connections) {
  if (socket_.awaits_handshake()) {
    socket_.SetReceiveTimeout(kPatienceWhenFull);
    if (std::array<char, 4096> request{}; !socket_.Receive(request).ok()) return;
  }
  const std::string text =
      Cat("the server is at its limit of ", max_connections, " connections; try again shortly\n");
  const std::string head =
      Cat("HTTP/1.1 503 Service Unavailable\r\nRetry-After: 1\r\nConnection: close\r\n",
          "Content-Type: text/plain\r\nContent-Length: ", text.size(), "\r\n\r\n");
  socket_.Send({head, text}, [] { return absl::CancelledError(); }).IgnoreError();
  socket_.EndOutput();
}

void Connection::Serve(const HttpHandler& handler) {
  while (reader_.AwaitRequest() && ServeRequest(handler)) {
  }
}

bool Connection::ServeRequest(const HttpHandler& handler) {
  Cancellation cancellation;
  SetRunning(&cancellation);
  const absl::Cleanup forget = [this] { SetRunning(nullptr); };
  HttpExchange exchange(socket_, reader_, cancellation);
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
