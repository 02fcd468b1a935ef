#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "cli/options/command.h"
#include "common/net/tls/credentials.h"
#include "master/api/grpc/grpc_client.h"
#include "master/api/guard/tokens.h"

// The options that name certificates and tokens. Each class checks them together, and reads their
// files only when the command runs.
namespace atl::cli {

// How nodes know each other.
class NodeSecurity {
 public:
  void AddOptions(std::vector<Option>& options);
  absl::Status Check() const;
  bool given() const { return !certificate_.empty(); }

  // Empty unless given. A node that `listens` is a server as well as a client.
  absl::StatusOr<TlsCredentials> Read(bool listens) const;

 private:
  std::string certificate_;
  std::string key_;
  std::string authorities_;
};

// How a master and its clients know each other, on the master's side.
class ServerSecurity {
 public:
  void AddOptions(std::vector<Option>& options);
  absl::Status Check() const;
  bool has_tls() const { return !certificate_.empty(); }
  bool has_tokens() const { return !tokens_.empty(); }

  // Each is empty unless given.
  absl::StatusOr<TlsCredentials> ReadTls() const;
  absl::StatusOr<Tokens> ReadTokens() const;

 private:
  std::string certificate_;
  std::string key_;
  std::string tokens_;
};

// The same, on a client's side. What no option gives comes from the environment.
class ClientSecurity {
 public:
  void AddOptions(std::vector<Option>& options);
  absl::Status Check() const;
  bool given() const { return !token_file_.empty() || !authorities_.empty() || tls_.has_value(); }

  absl::StatusOr<ClientCredentials> Read(const Cancellation& cancellation) const;

 private:
  absl::StatusOr<std::string> ReadToken(const Cancellation& cancellation) const;
  absl::StatusOr<std::string> ReadTrusted() const;

  std::string token_file_;
  std::string authorities_;
  std::optional<bool> tls_;
};

}  // namespace atl::cli
