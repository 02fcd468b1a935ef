#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <span>
#include <string_view>
#include <utility>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "common/base/address.h"

namespace atl {

// Owns a file descriptor, or -1.
class Descriptor {
 public:
  explicit Descriptor(int value) : value_(value) {}
  Descriptor(Descriptor&& other) noexcept : value_(std::exchange(other.value_, -1)) {}
  ~Descriptor();

  int get() const { return value_; }

 private:
  int value_;
};

struct ListeningSocket {
  Descriptor descriptor;
  Address address;  // As bound: an IP address and a real port.
};

absl::StatusOr<ListeningSocket> Listen(const Address& address);

// A client's connection, with blocking calls. Only Interrupt may be called from another thread.
class Socket {
 public:
  Socket(Descriptor descriptor, absl::Duration receive_timeout, absl::Duration send_timeout);

  int descriptor() const { return descriptor_.get(); }

  // Returns 0 once the client has finished sending. Fails with DeadlineExceeded after the timeout.
  absl::StatusOr<size_t> Receive(std::span<char> buffer);

  // Sends all of `pieces`, in one system call if the client keeps up. While it does not, this asks
  // `may_wait` several times a second, and gives up with its failure.
  static constexpr size_t kMaxPieces = 3;
  absl::Status Send(const std::array<std::string_view, kMaxPieces>& pieces,
                    absl::FunctionRef<absl::Status()> may_wait);

  // Makes Receive fail, now and from now on.
  void Interrupt();

  // Whether closing, even by the death of this process, shows at the client as an error.
  void SetResetOnClose(bool reset);

  // Closing with input unread resets the connection, and the client may then lose our answer. This
  // ends our side and discards input until the client ends its own or pauses for a few seconds, and
  // for no longer than the send timeout. Many clients read only once they have sent everything.
  void DiscardInput();

 private:
  Descriptor descriptor_;
  const absl::Duration send_timeout_;
  std::atomic<bool> interrupted_ = false;
};

}  // namespace atl
