#include "common/net/tls/diagnosis.h"

#include <netdb.h>
#include <openssl/err.h>
#include <openssl/x509v3.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <memory>
#include <string_view>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "absl/functional/function_ref.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_join.h"
#include "absl/time/clock.h"
#include "common/base/status.h"
#include "common/net/tls/openssl.h"

namespace atl {
namespace {

constexpr absl::Duration kPatience = absl::Seconds(2);
constexpr int kPollMilliseconds = 50;
constexpr size_t kMostNamesShown = 8;
constexpr std::array<unsigned char, 3> kHttp2 = {2, 'h', '2'};

// A client's connection, whose calls share one deadline.
class Probe {
 public:
  enum class Outcome { kDone, kFailed, kClosed, kSilent };

  Probe(SSL& session, const Cancellation& cancellation)
      : session_(session), cancellation_(cancellation) {
    SSL_set_bio(&session_, BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
  }
  ~Probe() { Disconnect(); }

  bool Connect(const Address& address) {
    const addrinfo hints{.ai_socktype = SOCK_STREAM};
    addrinfo* found = nullptr;
    if (getaddrinfo(address.host.c_str(), Cat(address.port).c_str(), &hints, &found) != 0) {
      return false;
    }
    const absl::Cleanup free = [found] { freeaddrinfo(found); };
    for (const addrinfo* place = found; place != nullptr; place = place->ai_next) {
      if (ConnectTo(*place)) return true;
    }
    return false;
  }

  // Carries bytes both ways until `step`, a call of OpenSSL, is done.
  Outcome Run(absl::FunctionRef<int()> step) {
    while (true) {
      ERR_clear_error();
      const int state = SSL_get_error(&session_, step());
      std::string output;
      openssl::Drain(*SSL_get_wbio(&session_), output);
      send(socket_, output.data(), output.size(), MSG_NOSIGNAL);  // A handshake fits the buffer.
      if (state == SSL_ERROR_NONE) return Outcome::kDone;
      if (state != SSL_ERROR_WANT_READ) return Outcome::kFailed;
      if (!Await(POLLIN)) return Outcome::kSilent;
      std::array<char, 16384> input{};
      const ssize_t size = recv(socket_, input.data(), input.size(), 0);
      if (size <= 0) return Outcome::kClosed;
      BIO_write(SSL_get_rbio(&session_), input.data(), static_cast<int>(size));
    }
  }

 private:
  bool ConnectTo(const addrinfo& place) {
    Disconnect();
    socket_ = socket(place.ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (connect(socket_, place.ai_addr, place.ai_addrlen) == 0) return true;
    if (errno != EINPROGRESS || !Await(POLLOUT)) return false;
    int error = 0;
    socklen_t size = sizeof error;
    return getsockopt(socket_, SOL_SOCKET, SO_ERROR, &error, &size) == 0 && error == 0;
  }

  void Disconnect() const {
    if (socket_ >= 0) close(socket_);
  }

  bool Await(short events) const {
    while (!cancellation_.cancelled() && absl::Now() < deadline_) {
      pollfd wanted{socket_, events, 0};
      if (poll(&wanted, 1, kPollMilliseconds) > 0) return true;
    }
    return false;
  }

  SSL& session_;
  const Cancellation& cancellation_;
  const absl::Time deadline_ = absl::Now() + kPatience;
  int socket_ = -1;
};

// Such as "DNS:db.example.org, IP Address:10.0.0.7".
std::string NamesOf(const X509& certificate) {
  const std::unique_ptr<GENERAL_NAMES, openssl::Freer<GENERAL_NAMES_free>> names(
      static_cast<GENERAL_NAMES*>(
          X509_get_ext_d2i(&certificate, NID_subject_alt_name, nullptr, nullptr)));
  std::vector<std::string> spelled;
  for (int i = 0; i < sk_GENERAL_NAME_num(names.get()) && spelled.size() < kMostNamesShown; ++i) {
    const openssl::Stream stream(BIO_new(BIO_s_mem()));
    GENERAL_NAME_print(stream.get(), sk_GENERAL_NAME_value(names.get(), i));
    openssl::Drain(*stream, spelled.emplace_back());
  }
  return spelled.empty() ? "no subjectAltName" : absl::CHexEscape(absl::StrJoin(spelled, ", "));
}

std::string JudgeCertificate(const SSL& session, const Address& address, const TlsAdvice& advice) {
  const X509* certificate = SSL_get0_peer_certificate(&session);
  if (certificate == nullptr) return "it shows no certificate";
  if (const std::string lapse = openssl::DescribeLapse(*certificate); !lapse.empty()) {
    return Cat("its certificate ", lapse, "; renew it, or check this machine's clock");
  }
  switch (const auto verdict = SSL_get_verify_result(&session)) {
    case X509_V_OK:
      return "";
    case X509_V_ERR_HOSTNAME_MISMATCH:
    case X509_V_ERR_IP_ADDRESS_MISMATCH:
      return Cat("its certificate is not for the name ", address.host, ": it has ",
                 NamesOf(*certificate));
    case X509_V_ERR_CERT_SIGNATURE_FAILURE:
    case X509_V_ERR_DEPTH_ZERO_SELF_SIGNED_CERT:
    case X509_V_ERR_SELF_SIGNED_CERT_IN_CHAIN:
    case X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT:
    case X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY:
    case X509_V_ERR_UNABLE_TO_VERIFY_LEAF_SIGNATURE:
      return Cat("its certificate is not signed by ", advice.authorities);
    default:
      return Cat("its chain of certificates is refused: ", X509_verify_cert_error_string(verdict));
  }
}

// The handshake goes on past a bad certificate, and the verdict is read afterwards.
void Prepare(SSL* session, const Address& address, bool& asked_for_certificate) {
  if (X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(session), address.host.c_str()) != 1) {
    SSL_set1_host(session, address.host.c_str());
    SSL_ctrl(session, SSL_CTRL_SET_TLSEXT_HOSTNAME, TLSEXT_NAMETYPE_host_name,
             const_cast<char*>(address.host.c_str()));
  }
  SSL_set_alpn_protos(session, kHttp2.data(), kHttp2.size());
  const auto note_request = [](SSL* /*session*/, void* asked) {
    *static_cast<bool*>(asked) = true;
    return 1;
  };
  SSL_set_cert_cb(session, note_request, &asked_for_certificate);
}

std::string ExplainFailedHandshake(const TlsAdvice& advice) {
  const int reason = ERR_GET_REASON(ERR_peek_error());
  if (reason == SSL_R_WRONG_VERSION_NUMBER || reason == SSL_R_PACKET_LENGTH_TOO_LONG) {
    return Cat("it does not use TLS; ", advice.to_turn_off);
  }
  return Cat("the TLS handshake failed: ", openssl::TakeError());
}

}  // namespace

std::string DiagnoseTls(const Address& address, const TlsCredentials& credentials,
                        const TlsAdvice& advice, const Cancellation& cancellation) {
  using enum Probe::Outcome;
  const absl::Cleanup forget_errors = ERR_clear_error;
  const auto context = openssl::MakeContext(credentials, TlsSide::kClient);
  if (!context.ok()) return std::string(context.status().message());
  const openssl::Session session(SSL_new(context->get()));
  bool asked_for_certificate = false;
  Prepare(session.get(), address, asked_for_certificate);
  Probe probe(*session, cancellation);
  if (!probe.Connect(address)) return "";

  Probe::Outcome outcome = probe.Run([&] { return SSL_connect(session.get()); });
  if (outcome == kClosed && !asked_for_certificate && !advice.shows_certificate) {
    return "it closes new connections, as a server does that is at its --max-connections";
  }
  if (outcome != kDone && !asked_for_certificate) {
    return outcome == kFailed && !credentials.empty() ? ExplainFailedHandshake(advice) : "";
  }
  if (asked_for_certificate && credentials.certificates.empty() && !advice.shows_certificate) {
    return "it takes only a cluster's own nodes, as a slave does";
  }
  if (credentials.empty()) return Cat("it requires TLS; ", advice.to_turn_on);
  std::string fault = JudgeCertificate(*session, address, advice);
  if (!fault.empty() || !asked_for_certificate) return fault;

  // In TLS 1.3, the client learns only now what the server thinks of it. HTTP/2 speaks first.
  char byte = 0;
  if (outcome == kDone) outcome = probe.Run([&] { return SSL_read(session.get(), &byte, 1); });
  if (outcome == kDone || outcome == kSilent) return "";
  return "it refuses this node's certificate, which must be current and signed by its --node-ca";
}

}  // namespace atl
