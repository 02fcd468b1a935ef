#pragma once

#include <string>

#include "common/base/address.h"
#include "common/base/threads/cancellation.h"
#include "common/net/tls/credentials.h"

namespace atl {

// The options that a diagnosis may advise.
struct TlsAdvice {
  const char* to_turn_on;   // Completes "it requires TLS; ".
  const char* to_turn_off;  // Completes "it does not use TLS; ".
  const char* authorities;  // Names those that are trusted.
  bool shows_certificate;   // Whether such a client can have one.
};

// gRPC does not say why a handshake failed. This makes one of its own with the server at `address`,
// and says what keeps a client with `credentials` out, as in "its certificate expired on ...".
// Empty if TLS is not to blame. It takes at most two seconds beyond looking the name up.
std::string DiagnoseTls(const Address& address, const TlsCredentials& credentials,
                        const TlsAdvice& advice, const Cancellation& cancellation);

}  // namespace atl
