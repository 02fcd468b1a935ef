#include "common/net/tls/credentials.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <memory>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "common/base/log.h"
#include "common/base/status.h"
#include "common/net/tls/openssl.h"

namespace atl {
namespace {

constexpr size_t kMaxFileBytes = size_t{4} << 20;
constexpr int kWarningDays = 30;

absl::StatusOr<std::string> ReadFile(const std::string& path) {
  const std::unique_ptr<FILE, openssl::Freer<fclose>> file(fopen(path.c_str(), "rbe"));
  if (file == nullptr) return absl::ErrnoToStatus(errno, path);
  std::string text(kMaxFileBytes, 0);
  text.resize(fread(text.data(), 1, text.size(), file.get()));
  if (ferror(file.get()) != 0) return absl::ErrnoToStatus(errno, path);
  if (text.size() == kMaxFileBytes) {
    return absl::InvalidArgumentError(Cat(path, ": it is too large for a file of PEM"));
  }
  // PEM is ASCII, so this is all that it takes to read UTF-16 and to drop byte-order marks.
  std::erase_if(text, [](char byte) { return byte == 0 || !absl::ascii_isascii(byte); });
  return absl::StrReplaceAll(text, {{"\r\n", "\n"}, {"\r", "\n"}});
}

absl::StatusOr<std::vector<openssl::Certificate>> ReadCertificates(const std::string& path) {
  ASSIGN_OR_RETURN(const std::string text, ReadFile(path));
  auto certificates = openssl::ParseCertificates(text);
  RETURN_IF_ERROR(At(path, certificates.status()));
  return certificates;
}

// gRPC gets what was checked here, and none of the text that stood around it.
std::string AsPem(const std::vector<openssl::Certificate>& certificates) {
  const openssl::Stream stream(BIO_new(BIO_s_mem()));
  for (const auto& certificate : certificates) PEM_write_bio_X509(stream.get(), certificate.get());
  std::string text;
  openssl::Drain(*stream, text);
  return text;
}

void WarnOfExpiry(const std::string& path, const X509& certificate) {
  int days = 0;
  int seconds = 0;
  ASN1_TIME_diff(&days, &seconds, nullptr, X509_get0_notAfter(&certificate));
  if (days >= kWarningDays) return;
  Log(LogLevel::kWarning,
      Cat(path, ": the certificate expires in less than ", days + 1, days == 0 ? " day" : " days"));
}

}  // namespace

absl::StatusOr<std::string> ReadOwnCertificates(const std::string& path) {
  ASSIGN_OR_RETURN(const auto certificates, ReadCertificates(path));
  if (const std::string lapse = openssl::DescribeLapse(*certificates.front()); !lapse.empty()) {
    return absl::FailedPreconditionError(
        Cat(path, ": the certificate ", lapse, "; renew it, or check this machine's clock"));
  }
  WarnOfExpiry(path, *certificates.front());
  return AsPem(certificates);
}

absl::StatusOr<std::string> ReadKey(const std::string& path, const std::string& certificates) {
  ASSIGN_OR_RETURN(const std::string text, ReadFile(path));
  const absl::StatusOr<openssl::Key> key = openssl::ParseKey(text);
  RETURN_IF_ERROR(At(path, key.status()));
  ASSIGN_OR_RETURN(const auto chain, openssl::ParseCertificates(certificates));
  if (X509_check_private_key(chain.front().get(), key->get()) != 1) {
    ERR_clear_error();
    return absl::InvalidArgumentError(
        Cat(path, ": the key does not fit the certificate",
            chain.size() > 1 ? ", which must be the first in its file" : ""));
  }
  const openssl::Stream stream(BIO_new(BIO_s_mem()));
  PEM_write_bio_PrivateKey(stream.get(), key->get(), nullptr, nullptr, 0, nullptr, nullptr);
  std::string pem;
  openssl::Drain(*stream, pem);
  // OpenSSL may yet find the key or a signature too weak, and gRPC would not say so.
  RETURN_IF_ERROR(At(path, openssl::MakeContext({certificates, pem}, TlsSide::kServer).status()));
  return pem;
}

absl::StatusOr<std::string> ReadAuthorities(const std::string& path) {
  ASSIGN_OR_RETURN(const auto certificates, ReadCertificates(path));
  return AsPem(certificates);
}

std::string SystemAuthoritiesFile() {
  const char* named = std::getenv(X509_get_default_cert_file_env());
  return named != nullptr && *named != '\0' ? named : X509_get_default_cert_file();
}

absl::Status CheckTrustsItself(const TlsCredentials& credentials, TlsSide side) {
  ASSIGN_OR_RETURN(const openssl::Context context, openssl::MakeContext(credentials, side));
  STACK_OF(X509)* intermediates = nullptr;
  SSL_CTX_get0_chain_certs(context.get(), &intermediates);
  const std::unique_ptr<X509_STORE_CTX, openssl::Freer<X509_STORE_CTX_free>> check(
      X509_STORE_CTX_new());
  X509_STORE_CTX_init(check.get(), SSL_CTX_get_cert_store(context.get()),
                      SSL_CTX_get0_certificate(context.get()), intermediates);
  X509_STORE_CTX_set_purpose(
      check.get(), side == TlsSide::kServer ? X509_PURPOSE_SSL_SERVER : X509_PURPOSE_SSL_CLIENT);
  if (X509_verify_cert(check.get()) == 1) return absl::OkStatus();
  ERR_clear_error();
  const int fault = X509_STORE_CTX_get_error(check.get());
  if (fault != X509_V_ERR_INVALID_PURPOSE) {
    return absl::InvalidArgumentError(X509_verify_cert_error_string(fault));
  }
  return absl::InvalidArgumentError(
      Cat("its key usage must allow ", side == TlsSide::kServer ? "serverAuth" : "clientAuth"));
}

}  // namespace atl
