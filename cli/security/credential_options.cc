#include "cli/security/credential_options.h"

#include <cstdlib>
#include <filesystem>
#include <string_view>
#include <system_error>

#include "absl/strings/ascii.h"
#include "cli/input/input_file.h"
#include "cli/options/values.h"
#include "common/base/log.h"
#include "common/base/status.h"

namespace atl::cli {
namespace {

constexpr size_t kMaxTokensMebibytes = 1;

Option FileOption(std::string name, std::string help, std::string& path) {
  return {std::move(name), "FILE", std::move(help), Into(path, ParseText)};
}

template <typename Value>
absl::StatusOr<Value> From(std::string_view place, absl::StatusOr<Value> value) {
  RETURN_IF_ERROR(At(place, value.status()));
  return value;
}

std::string Variable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

void WarnIfOpenToAll(const std::string& path) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  const fs::file_status file = fs::status(path, ignored);
  if (!fs::is_regular_file(file) ||
      (file.permissions() & fs::perms::others_read) == fs::perms::none)
    return;
  Log(LogLevel::kWarning,
      Cat(InputName(path), " is secret, but its mode lets any user read it; use chmod 600"));
}

// `prefix` starts the names of the two options.
absl::StatusOr<TlsCredentials> ReadOwn(std::string_view prefix, const std::string& certificate,
                                       const std::string& key) {
  TlsCredentials own;
  if (certificate.empty()) return own;
  ASSIGN_OR_RETURN(own.certificates, From(Cat(prefix, "-cert"), ReadOwnCertificates(certificate)));
  ASSIGN_OR_RETURN(own.key, From(Cat(prefix, "-key"), ReadKey(key, own.certificates)));
  WarnIfOpenToAll(key);
  return own;
}

absl::StatusOr<std::string> AsToken(std::string_view place, std::string_view text) {
  const std::string token(absl::StripAsciiWhitespace(ToAbsl(text)));
  if (token.empty() || token.find_first_of(" \t\r\n") != std::string::npos) {
    return absl::InvalidArgumentError(Cat(place, ": it must hold one token and nothing else"));
  }
  RETURN_IF_ERROR(At(place, CheckTokenSpelling(token)));
  return token;
}

}  // namespace

void NodeSecurity::AddOptions(std::vector<Option>& options) {
  options.push_back(
      FileOption("node-cert", "This node's certificate, for mutual TLS (PEM)", certificate_));
  options.push_back(FileOption("node-key", "Its private key", key_));
  options.push_back(FileOption("node-ca", "The authority that signs every node's", authorities_));
}

absl::Status NodeSecurity::Check() const {
  if (key_.empty() == !given() && authorities_.empty() == !given()) return absl::OkStatus();
  return absl::InvalidArgumentError("--node-cert, --node-key and --node-ca go together");
}

absl::StatusOr<TlsCredentials> NodeSecurity::Read(bool listens) const {
  ASSIGN_OR_RETURN(TlsCredentials node, ReadOwn("--node", certificate_, key_));
  if (!given()) return node;
  ASSIGN_OR_RETURN(node.authorities, From("--node-ca", ReadAuthorities(authorities_)));
  absl::Status trusted = CheckTrustsItself(node, TlsSide::kClient);
  if (listens) trusted.Update(CheckTrustsItself(node, TlsSide::kServer));
  RETURN_IF_ERROR(
      At(Cat("--node-cert: nodes that trust ", authorities_, " would refuse ", certificate_),
         trusted));
  return node;
}

void ServerSecurity::AddOptions(std::vector<Option>& options) {
  options.push_back(FileOption("tokens", "Ask clients for one: lines of NAME ROLE TOKEN", tokens_));
  options.push_back(
      FileOption("tls-cert", "Serve HTTP and gRPC under this certificate (PEM)", certificate_));
  options.push_back(FileOption("tls-key", "Its private key", key_));
}

absl::Status ServerSecurity::Check() const {
  if (certificate_.empty() == key_.empty()) return absl::OkStatus();
  return absl::InvalidArgumentError("--tls-cert and --tls-key go together");
}

absl::StatusOr<TlsCredentials> ServerSecurity::ReadTls() const {
  return ReadOwn("--tls", certificate_, key_);
}

absl::StatusOr<Tokens> ServerSecurity::ReadTokens() const {
  if (!has_tokens()) return Tokens();
  ASSIGN_OR_RETURN(const std::string text,
                   From("--tokens", ReadSettings(tokens_, kMaxTokensMebibytes, Cancellation())));
  WarnIfOpenToAll(tokens_);
  return Tokens::Parse(text, InputName(tokens_));
}

void ClientSecurity::AddOptions(std::vector<Option>& options) {
  options.push_back(
      FileOption("token-file", "Holds your token (default: $ATOLL_TOKEN)", token_file_));
  options.push_back(
      FileOption("tls-ca", "Use TLS, trusting this (default: $ATOLL_TLS_CA)", authorities_));
  options.push_back(
      {"tls", "", "Use TLS, trusting the system's authorities", Into(tls_, ParseSwitch)});
}

absl::Status ClientSecurity::Check() const {
  if (tls_ == false && !authorities_.empty()) {
    return absl::InvalidArgumentError("--tls-ca turns TLS on, and --tls=false turns it off");
  }
  if (token_file_ != kStandardInput) return absl::OkStatus();
  return absl::InvalidArgumentError(
      "--token-file takes a file, not standard input; or set ATOLL_TOKEN");
}

absl::StatusOr<ClientCredentials> ClientSecurity::Read(const Cancellation& cancellation) const {
  ClientCredentials credentials;
  ASSIGN_OR_RETURN(credentials.token, ReadToken(cancellation));
  ASSIGN_OR_RETURN(credentials.tls.authorities, ReadTrusted());
  return credentials;
}

absl::StatusOr<std::string> ClientSecurity::ReadToken(const Cancellation& cancellation) const {
  if (token_file_.empty()) {
    const std::string token = Variable("ATOLL_TOKEN");
    return token.empty() ? token : AsToken("ATOLL_TOKEN", token);
  }
  const absl::StatusOr<std::string> text =
      ReadSettings(token_file_, kMaxTokensMebibytes, cancellation);
  // The name may be the token itself, given by mistake.
  if (absl::IsNotFound(text.status()) && token_file_.find('/') == std::string::npos &&
      CheckTokenSpelling(token_file_).ok()) {
    return absl::NotFoundError(
        "--token-file: there is no such file; a token itself goes in ATOLL_TOKEN");
  }
  RETURN_IF_ERROR(At("--token-file", text.status()));
  return AsToken(Cat("--token-file: ", InputName(token_file_)), *text);
}

absl::StatusOr<std::string> ClientSecurity::ReadTrusted() const {
  if (tls_ == false) return "";
  if (!authorities_.empty()) return From("--tls-ca", ReadAuthorities(authorities_));
  if (const std::string named = Variable("ATOLL_TLS_CA"); !named.empty()) {
    return From("ATOLL_TLS_CA", ReadAuthorities(named));
  }
  if (!tls_.has_value()) return "";
  return From("--tls: the system's authorities", ReadAuthorities(SystemAuthoritiesFile()));
}

}  // namespace atl::cli
