#pragma once

#include <string>

#include "absl/status/statusor.h"

namespace atl {

// What one end of a connection needs for TLS, as PEM. With nothing in it, there is no TLS.
struct TlsCredentials {
  std::string certificates;  // Its own, then those that lead to an authority.
  std::string key;
  std::string authorities;  // Those that it trusts to vouch for the other end.

  bool empty() const { return certificates.empty() && authorities.empty(); }
};

// Each of these reads a PEM file, and names it in a failure.

// Fails unless the first certificate is valid today, and logs a warning if it soon will not be.
absl::StatusOr<std::string> ReadOwnCertificates(const std::string& path);

// Fails unless it is the key of the first of `certificates`.
absl::StatusOr<std::string> ReadKey(const std::string& path, const std::string& certificates);

absl::StatusOr<std::string> ReadAuthorities(const std::string& path);

// The file of the authorities that the system trusts, which SSL_CERT_FILE may name.
std::string SystemAuthoritiesFile();

enum class TlsSide { kClient, kServer };

// Fails with the reason if a peer with the same authorities would refuse these certificates.
absl::Status CheckTrustsItself(const TlsCredentials& credentials, TlsSide side);

}  // namespace atl
