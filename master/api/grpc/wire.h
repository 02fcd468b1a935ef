#pragma once

#include <grpcpp/support/byte_buffer.h>
#include <grpcpp/support/slice.h>

#include <array>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// What the server and the client of the public API agree on below the messages.
namespace atl::api {

inline constexpr int kMaxRequestBytes = 256 << 20;

// The server ends each call with this metadata. A failure without it comes from the connection.
inline constexpr const char* kReleaseKey = "atoll-release";

// The initial metadata that has a request's ID.
inline constexpr const char* kQueryIdKey = "atoll-query-id";

// A client's metadata: "Bearer TOKEN" or Basic.
inline constexpr const char* kAuthorizationKey = "authorization";

// In the initial metadata, once for each warning.
inline constexpr const char* kWarningKey = "atoll-warning-bin";

struct ChannelSetting {
  const char* name;
  int value;
};

inline constexpr auto kChannelSettings = std::to_array<ChannelSetting>({
    // Notice a peer that vanished, even during a call that has nothing to say.
    {GRPC_ARG_KEEPALIVE_TIME_MS, 30'000},
    {GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 20'000},
    {GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0},

    // A fixed window bounds the memory that a fast sender can fill, and costs less time than
    // one that gRPC adapts.
    {GRPC_ARG_HTTP2_BDP_PROBE, 0},
    {GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES, 4 << 20},
    {GRPC_ARG_HTTP2_MAX_FRAME_SIZE, 4 << 20},
});

inline std::string_view View(const grpc::Slice& slice) {
  return {reinterpret_cast<const char*>(slice.begin()), slice.size()};
}

inline grpc::Slice CopyToSlice(std::string_view bytes) { return {bytes.data(), bytes.size()}; }

inline grpc::ByteBuffer JoinSlices(grpc::Slice head, grpc::Slice body) {
  const std::array slices = {std::move(head), std::move(body)};
  return {slices.data(), slices.size()};
}

template <typename Message>
grpc::ByteBuffer Serialize(const Message& message) {
  const grpc::Slice slice(message.SerializeAsString());
  return {&slice, 1};
}

// Replaces `out` with the buffer's bytes.
inline void Flatten(const grpc::ByteBuffer& buffer, std::string& out) {
  out.clear();
  out.reserve(buffer.Length());
  std::vector<grpc::Slice> slices;
  if (!buffer.Dump(&slices).ok()) return;
  for (const grpc::Slice& slice : slices) out.append(View(slice));
}

template <typename Message>
bool Parse(const grpc::ByteBuffer& buffer, Message& message) {
  std::string bytes;
  Flatten(buffer, bytes);
  return message.ParseFromString(bytes);
}

}  // namespace atl::api
