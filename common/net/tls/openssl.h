#pragma once

#include <openssl/ssl.h>

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/net/tls/credentials.h"

// What this folder's files share of OpenSSL.
namespace atl::openssl {

template <auto kFree>
struct Freer {
  void operator()(auto* object) const { kFree(object); }
};

using Certificate = std::unique_ptr<X509, Freer<X509_free>>;
using Context = std::unique_ptr<SSL_CTX, Freer<SSL_CTX_free>>;
using Key = std::unique_ptr<EVP_PKEY, Freer<EVP_PKEY_free>>;
using Session = std::unique_ptr<SSL, Freer<SSL_free>>;
using Stream = std::unique_ptr<BIO, Freer<BIO_free>>;

// The reason for this thread's earliest error. It forgets them all.
std::string TakeError();

// Empties a stream in memory onto the end of `out`.
void Drain(BIO& stream, std::string& out);

// The certificates of a PEM text, among whatever else it has. There is at least one.
absl::StatusOr<std::vector<Certificate>> ParseCertificates(std::string_view text);
absl::StatusOr<Key> ParseKey(std::string_view text);

// Why a certificate is not valid today, such as "expired on 2031-05-01". Empty if it is.
std::string DescribeLapse(const X509& certificate);

// For TLS 1.2 or later.
absl::StatusOr<Context> MakeContext(const TlsCredentials& credentials, TlsSide side);

}  // namespace atl::openssl
