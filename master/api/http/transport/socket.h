#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <memory>
#include <span>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "common/net/tls/server_session.h"
#include "master/api/port/listening_socket.h"

namespace atl {

// A client's connection, with blocking calls. Only Interrupt may be called from another thread.
class Socket {
 public:
  // `tls` is null for plain HTTP. The first Receive shakes hands.
  Socket(Descriptor descriptor, const TlsServer* tls, absl::Duration receive_timeout,
         absl::Duration send_timeout);
  ~Socket() { SayGoodbye(); }

  int descriptor() const { return descriptor_.get(); }

  // Whether the client speaks plainly where TLS is due. It is understood, so that it can be told.
  bool lacks_tls() const { return tls_server_ != nullptr && heard_ && tls_ == nullptr; }
  bool awaits_handshake() const { return tls_server_ != nullptr && !heard_; }

  void SetReceiveTimeout(absl::Duration timeout);

  // Returns 0 once the client has finished sending. Fails with DeadlineExceeded after the timeout.
  absl::StatusOr<size_t> Receive(std::span<char> buffer);

  // Sends all of `pieces`, in one system call if the client keeps up. While it does not, this asks
  // `may_wait` several times a second, and gives up with its failure.
  using Pieces = std::array<std::string_view, 3>;
  absl::Status Send(const Pieces& pieces, absl::FunctionRef<absl::Status()> may_wait);

  // Makes Receive fail, now and from now on.
  void Interrupt();

  // Whether closing, even by the death of this process, shows at the client as an error.
  void SetResetOnClose(bool reset);

  void EndOutput();

  // Closing with input unread resets the connection, and the client may then lose our answer. This
  // ends our side and discards input until the client ends its own or pauses for a few seconds, and
  // for no longer than the send timeout. Many clients read only once they have sent everything.
  void DiscardInput();

 private:
  absl::StatusOr<size_t> ReceiveRaw(std::span<char> buffer);
  absl::StatusOr<size_t> ReceiveFirst(std::span<char> buffer);
  absl::StatusOr<size_t> ReceiveDecrypted(std::span<char> buffer);
  absl::Status SendRaw(const Pieces& pieces, absl::FunctionRef<absl::Status()> may_wait);
  absl::Status SendEncrypted(const Pieces& pieces, absl::FunctionRef<absl::Status()> may_wait);
  void SayGoodbye();

  Descriptor descriptor_;
  const TlsServer* const tls_server_;
  std::unique_ptr<TlsServerSession> tls_;
  absl::Duration receive_timeout_;
  const absl::Duration send_timeout_;
  bool heard_ = false;
  bool owes_goodbye_ = false;  // In TLS, a close without one shows as an error.
  bool resets_ = false;
  std::atomic<bool> interrupted_ = false;
};

}  // namespace atl
