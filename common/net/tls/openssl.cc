#include "common/net/tls/openssl.h"

#include <openssl/err.h>
#include <openssl/pem.h>

#include <ctime>
#include <utility>

#include "absl/time/time.h"
#include "common/base/status.h"

namespace atl::openssl {
namespace {

Stream StreamOf(std::string_view text) {
  return Stream(BIO_new_mem_buf(text.empty() ? "" : text.data(), static_cast<int>(text.size())));
}

// Without this, OpenSSL would ask on the terminal.
int GiveNoPassphrase(char* /*buffer*/, int /*size*/, int /*writing*/, void* /*argument*/) {
  return -1;
}

std::string Spell(const ASN1_TIME* time) {
  std::tm fields{};
  ASN1_TIME_to_tm(time, &fields);
  const absl::TimeZone utc = absl::UTCTimeZone();
  return absl::FormatTime("%Y-%m-%d at %H:%M UTC", absl::FromTM(fields, utc), utc);
}

absl::Status UseOwnCertificates(const TlsCredentials& credentials, SSL_CTX* context) {
  ASSIGN_OR_RETURN(const auto chain, ParseCertificates(credentials.certificates));
  ASSIGN_OR_RETURN(const Key key, ParseKey(credentials.key));
  bool usable = SSL_CTX_use_certificate(context, chain.front().get()) == 1 &&
                SSL_CTX_use_PrivateKey(context, key.get()) == 1;
  for (size_t i = 1; usable && i < chain.size(); ++i) {
    usable = SSL_CTX_add1_chain_cert(context, chain[i].get()) == 1;
  }
  if (usable) return absl::OkStatus();
  return absl::InvalidArgumentError(Cat("OpenSSL refuses the certificate: ", TakeError()));
}

}  // namespace

std::string TakeError() {
  const char* reason = ERR_reason_error_string(ERR_peek_error());
  ERR_clear_error();
  return reason == nullptr ? "an unknown fault" : reason;
}

void Drain(BIO& stream, std::string& out) {
  const size_t start = out.size();
  const size_t size = BIO_ctrl_pending(&stream);
  if (size == 0) return;
  out.resize(start + size);
  BIO_read(&stream, out.data() + start, static_cast<int>(size));
}

absl::StatusOr<std::vector<Certificate>> ParseCertificates(std::string_view text) {
  const Stream stream = StreamOf(text);
  std::vector<Certificate> certificates;
  ERR_clear_error();
  while (X509* next = PEM_read_bio_X509(stream.get(), nullptr, GiveNoPassphrase, nullptr)) {
    certificates.emplace_back(next);
  }
  const bool reached_the_end = ERR_GET_REASON(ERR_peek_last_error()) == PEM_R_NO_START_LINE;
  const std::string fault = TakeError();
  if (!reached_the_end) {
    return absl::InvalidArgumentError(
        Cat("its certificate number ", certificates.size() + 1, " is damaged: ", fault));
  }
  if (!certificates.empty()) return certificates;
  return absl::InvalidArgumentError(
      "it holds no certificate in PEM, which starts with -----BEGIN CERTIFICATE-----");
}

absl::StatusOr<Key> ParseKey(std::string_view text) {
  Key key(PEM_read_bio_PrivateKey(StreamOf(text).get(), nullptr, GiveNoPassphrase, nullptr));
  ERR_clear_error();
  if (key != nullptr) return key;
  if (text.find("ENCRYPTED") != std::string_view::npos) {
    return absl::InvalidArgumentError(
        "the key has a passphrase; remove it with `openssl pkey`, and let only this user read the "
        "file");
  }
  return absl::InvalidArgumentError(
      "it holds no whole private key in PEM, which starts with a line like -----BEGIN PRIVATE "
      "KEY-----");
}

std::string DescribeLapse(const X509& certificate) {
  if (const ASN1_TIME* end = X509_get0_notAfter(&certificate); X509_cmp_current_time(end) < 0) {
    return Cat("expired on ", Spell(end));
  }
  const ASN1_TIME* start = X509_get0_notBefore(&certificate);
  return X509_cmp_current_time(start) > 0 ? Cat("is not valid before ", Spell(start)) : "";
}

absl::StatusOr<Context> MakeContext(const TlsCredentials& credentials, TlsSide side) {
  Context context(
      SSL_CTX_new(side == TlsSide::kServer ? TLS_server_method() : TLS_client_method()));
  if (context == nullptr) return absl::InternalError(Cat("cannot set up TLS: ", TakeError()));
  if (SSL_CTX_get_min_proto_version(context.get()) < TLS1_2_VERSION) {
    SSL_CTX_set_min_proto_version(context.get(), TLS1_2_VERSION);
  }
  SSL_CTX_set_options(context.get(), SSL_OP_NO_RENEGOTIATION);
  if (!credentials.certificates.empty()) {
    RETURN_IF_ERROR(UseOwnCertificates(credentials, context.get()));
  }
  if (credentials.authorities.empty()) return context;
  ASSIGN_OR_RETURN(const auto authorities, ParseCertificates(credentials.authorities));
  for (const Certificate& authority : authorities) {
    X509_STORE_add_cert(SSL_CTX_get_cert_store(context.get()), authority.get());
  }
  return context;
}

}  // namespace atl::openssl
