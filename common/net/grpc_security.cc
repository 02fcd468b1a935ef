#include "common/net/grpc_security.h"

#include <grpc/support/log.h>
#include <grpcpp/security/credentials.h>
#include <grpcpp/security/server_credentials.h>

#include <cstdlib>
#include <mutex>
#include <string_view>

#include "common/base/log.h"
#include "common/base/status.h"

namespace atl {
namespace {

// gRPC calls each failed handshake an error, so any stranger could fill the log.
void LogForGrpc(gpr_log_func_args* entry) {
  const std::string_view file = entry->file;
  const bool of_handshake = file.find("/tsi/") != file.npos || file.find("/security/") != file.npos;
  Log(of_handshake ? LogLevel::kDebug : LogLevel::kError, Cat("gRPC: ", entry->message));
}

void TakeOverGrpcLog() {
  static std::once_flag once;
  std::call_once(once, [] {
    if (std::getenv("GRPC_VERBOSITY") == nullptr) gpr_set_log_function(LogForGrpc);
  });
}

}  // namespace

std::shared_ptr<grpc::ChannelCredentials> GrpcClientCredentials(const TlsCredentials& credentials) {
  if (credentials.empty()) return grpc::InsecureChannelCredentials();
  TakeOverGrpcLog();
  return grpc::SslCredentials({.pem_root_certs = credentials.authorities,
                               .pem_private_key = credentials.key,
                               .pem_cert_chain = credentials.certificates});
}

std::shared_ptr<grpc::ServerCredentials> GrpcServerCredentials(const TlsCredentials& credentials) {
  if (credentials.empty()) return grpc::InsecureServerCredentials();
  TakeOverGrpcLog();
  grpc::SslServerCredentialsOptions options(
      credentials.authorities.empty() ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
                                      : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  options.pem_root_certs = credentials.authorities;
  options.pem_key_cert_pairs.push_back({credentials.key, credentials.certificates});
  return grpc::SslServerCredentials(options);
}

}  // namespace atl
