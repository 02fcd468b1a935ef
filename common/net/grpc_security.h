#pragma once

#include <memory>

#include "common/net/tls/credentials.h"

namespace grpc {
class ChannelCredentials;
class ServerCredentials;
}  // namespace grpc

namespace atl {

// Each is for plain text if `credentials` is empty. A server that has authorities takes only the
// clients that they vouch for.
std::shared_ptr<grpc::ChannelCredentials> GrpcClientCredentials(const TlsCredentials& credentials);
std::shared_ptr<grpc::ServerCredentials> GrpcServerCredentials(const TlsCredentials& credentials);

}  // namespace atl
