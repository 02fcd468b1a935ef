#include "common/net/tls/server_session.h"

#include <openssl/err.h>

#include <utility>

#include "common/base/status.h"
#include "common/net/tls/openssl.h"

namespace atl {
namespace {

absl::Status Failure() { return absl::CancelledError(Cat("TLS failed: ", openssl::TakeError())); }

class MemorySession final : public TlsServerSession {
 public:
  explicit MemorySession(openssl::Session session) : session_(std::move(session)) {}

  void Feed(std::string_view bytes) override {
    BIO_write(SSL_get_rbio(session_.get()), bytes.data(), static_cast<int>(bytes.size()));
  }

  absl::StatusOr<std::optional<size_t>> Decrypt(std::span<char> buffer) override {
    ERR_clear_error();
    size_t size = 0;
    const int result = SSL_read_ex(session_.get(), buffer.data(), buffer.size(), &size);
    switch (SSL_get_error(session_.get(), result)) {
      case SSL_ERROR_NONE:
      case SSL_ERROR_ZERO_RETURN:
        return std::optional(size);
      case SSL_ERROR_WANT_READ:
        return std::optional<size_t>();
      default:
        return Failure();
    }
  }

  absl::Status Encrypt(std::string_view text) override {
    size_t size = 0;
    if (text.empty() || SSL_write_ex(session_.get(), text.data(), text.size(), &size) == 1) {
      return absl::OkStatus();
    }
    return Failure();
  }

  void SayGoodbye() override {
    SSL_shutdown(session_.get());
    ERR_clear_error();
  }

  std::string_view TakeOutput() override {
    output_.clear();
    openssl::Drain(*SSL_get_wbio(session_.get()), output_);
    return output_;
  }

 private:
  const openssl::Session session_;
  std::string output_;
};

class OpenSslServer final : public TlsServer {
 public:
  explicit OpenSslServer(openssl::Context context) : context_(std::move(context)) {}

  std::unique_ptr<TlsServerSession> NewSession() const override {
    openssl::Session session(SSL_new(context_.get()));
    openssl::Stream input(BIO_new(BIO_s_mem()));
    openssl::Stream output(BIO_new(BIO_s_mem()));
    if (session == nullptr || input == nullptr || output == nullptr) return nullptr;
    SSL_set_bio(session.get(), input.release(), output.release());
    SSL_set_accept_state(session.get());
    return std::make_unique<MemorySession>(std::move(session));
  }

 private:
  const openssl::Context context_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<TlsServer>> TlsServer::Make(const TlsCredentials& credentials) {
  ASSIGN_OR_RETURN(openssl::Context context, openssl::MakeContext(credentials, TlsSide::kServer));
  // Clients resume by tickets, which they keep themselves.
  SSL_CTX_set_session_cache_mode(context.get(), SSL_SESS_CACHE_OFF);
  return std::make_unique<OpenSslServer>(std::move(context));
}

}  // namespace atl
