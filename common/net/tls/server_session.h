#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "common/net/tls/credentials.h"

namespace atl {

// The server's end of one TLS connection. It touches no socket: its owner carries the bytes.
class TlsServerSession {
 public:
  virtual ~TlsServerSession() = default;

  // Takes bytes that the client sent.
  virtual void Feed(std::string_view bytes) = 0;

  // Shakes hands if that is still to do. Gives nothing until more is fed, and 0 at the end.
  virtual absl::StatusOr<std::optional<size_t>> Decrypt(std::span<char> buffer) = 0;

  // Call these only after Decrypt has given text.
  virtual absl::Status Encrypt(std::string_view text) = 0;
  virtual void SayGoodbye() = 0;

  // What the calls above have left for the client. Valid until the next call of this.
  virtual std::string_view TakeOutput() = 0;
};

// Thread-safe.
class TlsServer {
 public:
  static absl::StatusOr<std::unique_ptr<TlsServer>> Make(const TlsCredentials& credentials);
  virtual ~TlsServer() = default;

  // Null if memory runs out.
  virtual std::unique_ptr<TlsServerSession> NewSession() const = 0;
};

// Whether a connection that starts with this byte can be one of TLS.
inline bool StartsTlsHandshake(char first_byte) { return first_byte == 0x16; }

}  // namespace atl
