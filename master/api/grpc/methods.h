#pragma once

#include <grpcpp/server_context.h>
#include <grpcpp/support/byte_buffer.h>
#include <grpcpp/support/sync_stream.h>

#include <cstddef>
#include <span>

#include "absl/status/status.h"
#include "master/api/grpc/call_watcher.h"
#include "master/api/guard/caller.h"

namespace atl::api {

using ServerStream = grpc::ServerReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer>;

// A call that the guard has let in. None of its messages has been read.
struct ServerCall {
  grpc::ServerContext& context;
  ServerStream& stream;
  WatchedCall& watched;
  Caller& service;
  size_t max_request_bytes;
};

struct Method {
  const char* path;  // Also its action in master/api/guard/rules.cc.
  absl::Status (*serve)(const ServerCall&);
};

// The methods of protos/atoll/v1.
std::span<const Method> PublicMethods();

}  // namespace atl::api
