#include "master/api/http/transport/socket.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <memory>
#include <optional>
#include <string>
#include <system_error>

#include "absl/time/clock.h"
#include "common/base/status.h"

namespace atl {
namespace {

constexpr int kPollMilliseconds = 50;
constexpr absl::Duration kLongestDiscardPause = absl::Seconds(5);
constexpr size_t kRecordBytes = size_t{16} << 10;  // The most text in a record of TLS.
constexpr size_t kEncryptedAtOnce = 8 * kRecordBytes;

absl::Status Silence() { return absl::DeadlineExceededError("the client stayed silent too long"); }
absl::Status ShuttingDown() { return absl::UnavailableError("the server is shutting down"); }

std::string LastError() { return std::generic_category().message(errno); }

template <typename Value>
void SetOption(int descriptor, int level, int name, const Value& value) {
  setsockopt(descriptor, level, name, &value, sizeof value);
}

bool IsReady(int descriptor, short events) {
  pollfd wanted{descriptor, events, 0};
  return poll(&wanted, 1, kPollMilliseconds) > 0;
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

Socket::Socket(Descriptor descriptor, const TlsServer* tls, absl::Duration receive_timeout,
               absl::Duration send_timeout)
    : descriptor_(std::move(descriptor)), tls_server_(tls), send_timeout_(send_timeout) {
  SetOption(descriptor_.get(), IPPROTO_TCP, TCP_NODELAY, 1);
  SetReceiveTimeout(receive_timeout);
}

void Socket::SetReceiveTimeout(absl::Duration timeout) {
  receive_timeout_ = timeout;
  SetOption(descriptor(), SOL_SOCKET, SO_RCVTIMEO, absl::ToTimeval(timeout));
}

absl::StatusOr<size_t> Socket::Receive(std::span<char> buffer) {
  if (awaits_handshake()) return ReceiveFirst(buffer);
  return tls_ == nullptr ? ReceiveRaw(buffer) : ReceiveDecrypted(buffer);
}

absl::StatusOr<size_t> Socket::ReceiveRaw(std::span<char> buffer) {
  while (!interrupted_) {
    const ssize_t size = recv(descriptor(), buffer.data(), buffer.size(), 0);
    if (size > 0 || (size == 0 && !interrupted_)) return static_cast<size_t>(size);
    if (size == 0 || errno == EINTR) continue;
    if (errno == EAGAIN) return Silence();
    return absl::CancelledError(Cat("the client left: ", LastError()));
  }
  return ShuttingDown();
}

absl::StatusOr<size_t> Socket::ReceiveFirst(std::span<char> buffer) {
  heard_ = true;
  ASSIGN_OR_RETURN(const size_t size, ReceiveRaw(buffer));
  if (size == 0 || !StartsTlsHandshake(buffer.front())) return size;
  tls_ = tls_server_->NewSession();
  if (tls_ == nullptr) return absl::ResourceExhaustedError("the server ran out of memory");
  tls_->Feed({buffer.data(), size});
  return ReceiveDecrypted(buffer);
}

// The timeout is for all of it, or a client could drip a handshake for ever.
absl::StatusOr<size_t> Socket::ReceiveDecrypted(std::span<char> buffer) {
  const absl::Time deadline = absl::Now() + receive_timeout_;
  const auto may_wait = [&] {
    if (interrupted_) return ShuttingDown();
    return absl::Now() < deadline ? absl::OkStatus() : Silence();
  };
  while (true) {
    const absl::StatusOr<std::optional<size_t>> text = tls_->Decrypt(buffer);
    if (const std::string_view reply = tls_->TakeOutput(); !reply.empty()) {
      RETURN_IF_ERROR(SendRaw({reply}, may_wait));
    }
    RETURN_IF_ERROR(text.status());
    if (text->has_value()) return **text;
    RETURN_IF_ERROR(may_wait());
    std::array<char, 2 * kRecordBytes> encrypted;
    ASSIGN_OR_RETURN(const size_t size, ReceiveRaw(encrypted));
    if (size == 0) return 0;  // HTTP's own framing tells whether a request is whole.
    tls_->Feed({encrypted.data(), size});
  }
}

absl::Status Socket::Send(const Pieces& pieces, absl::FunctionRef<absl::Status()> may_wait) {
  return tls_ == nullptr ? SendRaw(pieces, may_wait) : SendEncrypted(pieces, may_wait);
}

absl::Status Socket::SendEncrypted(const Pieces& pieces,
                                   absl::FunctionRef<absl::Status()> may_wait) {
  owes_goodbye_ = false;
  std::string text;  // Joined, so that a short response is one record.
  const auto flush = [&] {
    RETURN_IF_ERROR(tls_->Encrypt(text));
    text.clear();
    return SendRaw({tls_->TakeOutput()}, may_wait);
  };
  for (std::string_view piece : pieces) {
    while (!piece.empty()) {
      if (text.size() == kEncryptedAtOnce) RETURN_IF_ERROR(flush());
      const std::string_view part = piece.substr(0, kEncryptedAtOnce - text.size());
      text += part;
      piece.remove_prefix(part.size());
    }
  }
  RETURN_IF_ERROR(flush());
  owes_goodbye_ = true;
  return absl::OkStatus();
}

void Socket::SayGoodbye() {
  if (!std::exchange(owes_goodbye_, false) || resets_) return;
  tls_->SayGoodbye();
  const absl::Time deadline = absl::Now() + kLongestDiscardPause;
  SendRaw({tls_->TakeOutput()}, [&] {
    return !interrupted_ && absl::Now() < deadline ? absl::OkStatus() : Silence();
  }).IgnoreError();
}

absl::Status Socket::SendRaw(const Pieces& pieces, absl::FunctionRef<absl::Status()> may_wait) {
  std::array<iovec, std::tuple_size_v<Pieces>> vectors{};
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
  resets_ = reset;
  SetOption(descriptor(), SOL_SOCKET, SO_LINGER, linger{reset ? 1 : 0, 0});
}

void Socket::EndOutput() {
  SayGoodbye();
  shutdown(descriptor(), SHUT_WR);
}

void Socket::DiscardInput() {
  EndOutput();
  std::array<char, size_t{64} << 10> discarded{};
  const absl::Time deadline = absl::Now() + send_timeout_;
  for (absl::Time heard = absl::Now();
       absl::Now() < std::min(deadline, heard + kLongestDiscardPause);) {
    if (!IsReady(descriptor(), POLLIN)) continue;
    if (ReceiveRaw(discarded).value_or(0) == 0) return;
    heard = absl::Now();
  }
}

}  // namespace atl
