#include "master/api/grpc/grpc_client.h"

#include <grpcpp/channel.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include <chrono>
#include <mutex>
#include <thread>
#include <utility>

#include "atoll/v1/atoll.grpc.pb.h"
#include "common/base/status.h"
#include "master/api/grpc/fields.h"
#include "master/api/grpc/messages.h"
#include "master/api/grpc/result_stream.h"
#include "master/api/grpc/transport.h"

namespace atl {
namespace {

using Clock = std::chrono::system_clock;  // The one that gRPC takes.
using RawStream = grpc::ClientReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer>;

constexpr auto kConnectTimeout = std::chrono::seconds(4);
constexpr auto kConnectSlice = std::chrono::milliseconds(50);
constexpr auto kStatusTimeout = std::chrono::seconds(20);

// Smaller chunks cost more wake-ups, and larger ones leave the cache. They go uncompressed: even
// LZ4 takes more time than loopback does.
constexpr size_t kChunkBytes = 1 << 20;

absl::StatusOr<std::shared_ptr<grpc::Channel>> OpenChannel(const Address& address,
                                                           const Cancellation& cancellation) {
  grpc::ChannelArguments arguments;
  for (const auto& [name, value] : api::kChannelSettings) arguments.SetInt(name, value);
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);  // Inherit no earlier channel's backoff.
  arguments.SetMaxReceiveMessageSize(-1);
  auto channel = grpc::CreateCustomChannel(Cat("dns:///", address.ToString()),
                                           grpc::InsecureChannelCredentials(), arguments);
  const auto deadline = Clock::now() + kConnectTimeout;
  while (true) {
    const grpc_connectivity_state state = channel->GetState(/*try_to_connect=*/true);
    if (state == GRPC_CHANNEL_READY) return channel;
    RETURN_IF_ERROR(cancellation.status());
    if (state == GRPC_CHANNEL_TRANSIENT_FAILURE || Clock::now() > deadline) {
      return absl::UnavailableError(Cat("no server answers gRPC at ", address.ToString()));
    }
    channel->WaitForStateChange(state, Clock::now() + kConnectSlice);
  }
}

// Whether a finished call's status is the server's own, and not the connection's.
bool Answered(const grpc::ClientContext& context) {
  return context.GetServerTrailingMetadata().count(api::kReleaseKey) > 0;
}

absl::Status Outcome(const grpc::Status& status, const grpc::ClientContext& context,
                     const Address& address) {
  if (status.ok()) return absl::OkStatus();
  const auto code = static_cast<absl::StatusCode>(status.error_code());
  if (Answered(context)) return {code, status.error_message()};
  if (code == absl::StatusCode::kUnimplemented) {
    return {code, Cat("the server at ", address.ToString(), " is not an Atoll master")};
  }
  return {code, Cat("the connection to ", address.ToString(), " failed: ", status.error_message())};
}

// A streaming call whose messages are bytes, and which ends when its caller is cancelled.
class RawCall {
 public:
  // `path` must outlive the call.
  RawCall(std::shared_ptr<grpc::Channel> channel, const char* path, Cancellation& cancellation)
      : channel_(std::move(channel)), cancellation_(cancellation) {
    cancellation_.SetListener([this](const absl::Status&) { context_.TryCancel(); });
    stream_.reset(
        grpc::internal::ClientReaderWriterFactory<grpc::ByteBuffer, grpc::ByteBuffer>::Create(
            channel_.get(), {path, grpc::internal::RpcMethod::BIDI_STREAMING}, &context_));
  }
  ~RawCall() { cancellation_.SetListener(nullptr); }

  RawStream& stream() { return *stream_; }
  const grpc::ClientContext& context() const { return context_; }

  // Ends the call for a failure on this side, which Finish then returns.
  void Abandon(absl::Status failure) {
    error_ = std::move(failure);
    context_.TryCancel();
  }

  absl::Status Finish(const Address& address) {
    const grpc::Status status = stream_->Finish();
    RETURN_IF_ERROR(error_);
    if (!status.ok()) RETURN_IF_ERROR(cancellation_.status());
    return Outcome(status, context_, address);
  }

 private:
  std::shared_ptr<grpc::Channel> channel_;
  Cancellation& cancellation_;
  grpc::ClientContext context_;
  std::unique_ptr<RawStream> stream_;
  absl::Status error_;
};

// These two return false if the server has ended the call.
absl::StatusOr<bool> SendChunks(ByteSource& bytes, RawStream& stream) {
  while (true) {
    // The source reads into the memory that gRPC hands to the socket.
    grpc_slice raw = grpc_slice_malloc(kChunkBytes);
    const grpc::Slice chunk(raw, grpc::Slice::STEAL_REF);
    ASSIGN_OR_RETURN(const size_t size,
                     bytes.Read(reinterpret_cast<char*>(GRPC_SLICE_START_PTR(raw)), kChunkBytes));
    if (size == 0) return true;
    const grpc::Slice head(api::FieldHead(v1::LoadRequest::kChunkFieldNumber, size));
    if (!stream.Write(api::JoinSlices(head, chunk.sub(0, size)))) return false;
  }
}

absl::StatusOr<bool> SendLoad(const LoadRequest& request, RawStream& stream) {
  v1::LoadRequest message;
  *message.mutable_options() = api::ToMessage(request);
  if (!stream.Write(api::Serialize(message))) return false;
  while (true) {
    ASSIGN_OR_RETURN(const std::optional<Document> document, request.next_document());
    if (!document) break;
    *message.mutable_document() = api::ToMessage(document->info);
    if (!stream.Write(api::Serialize(message))) return false;
    ASSIGN_OR_RETURN(const bool sent, SendChunks(*document->bytes, stream));
    if (!sent) return false;
  }
  message.mutable_commit();
  return stream.Write(api::Serialize(message), grpc::WriteOptions().set_last_message());
}

std::optional<LoadSummary> ReceiveLoadResponses(const LoadRequest& request, RawStream& stream) {
  std::optional<LoadSummary> summary;
  for (grpc::ByteBuffer buffer; stream.Read(&buffer);) {
    v1::LoadResponse response;
    if (!api::Parse(buffer, response)) continue;
    if (response.has_summary()) summary = api::FromMessage(response.summary());
    if (response.has_progress() && request.progress) {
      request.progress(api::FromMessage(response.progress()));
    }
  }
  return summary;
}

class GrpcClient final : public Service {
 public:
  explicit GrpcClient(Address address) : address_(std::move(address)) {}

  absl::StatusOr<std::shared_ptr<grpc::Channel>> Connect(const Cancellation& cancellation) {
    const std::lock_guard lock(mutex_);
    if (!channel_ || channel_->GetState(/*try_to_connect=*/false) != GRPC_CHANNEL_READY) {
      ASSIGN_OR_RETURN(channel_, OpenChannel(address_, cancellation));
    }
    return channel_;
  }

  absl::Status Query(const QueryRequest& request, Cancellation& cancellation,
                     ResultSink& sink) override {
    const grpc::ByteBuffer question = api::Serialize(api::ToMessage(request));
    if (question.Length() > api::kMaxRequestBytes) {
      return absl::InvalidArgumentError(
          Cat("the query is larger than ", api::kMaxRequestBytes >> 20, " MiB"));
    }
    ASSIGN_OR_RETURN(auto channel, Connect(cancellation));
    RawCall call(std::move(channel), "/atoll.v1.Atoll/Query", cancellation);
    call.stream().WriteLast(question, {});
    api::ResultDecoder decoder(sink);
    std::string message;
    for (grpc::ByteBuffer buffer; call.stream().Read(&buffer);) {
      api::Flatten(buffer, message);
      buffer.Clear();
      if (absl::Status status = decoder.Add(message); !status.ok()) {
        call.Abandon(std::move(status));
        break;
      }
    }
    RETURN_IF_ERROR(call.Finish(address_));
    return decoder.Finish();
  }

  absl::StatusOr<LoadSummary> Load(const LoadRequest& request,
                                   Cancellation& cancellation) override {
    ASSIGN_OR_RETURN(auto channel, Connect(cancellation));
    RawCall call(std::move(channel), "/atoll.v1.Atoll/Load", cancellation);
    std::optional<LoadSummary> summary;
    std::thread receiver([&] { summary = ReceiveLoadResponses(request, call.stream()); });
    const absl::StatusOr<bool> committed = SendLoad(request, call.stream());
    if (!committed.ok()) call.Abandon(committed.status());
    receiver.join();

    const absl::Status status = call.Finish(address_);
    if (summary) return *summary;
    if (status.ok()) return absl::DataLossError("the server ended the load without a summary");
    if (!committed.value_or(false) || Answered(call.context())) return status;
    return absl::Status(
        status.code(),
        Cat(status.message(), "; all data had been sent, so the store holds all of it or none"));
  }

  absl::StatusOr<StoreStatus> GetStatus() override {
    ASSIGN_OR_RETURN(const auto channel, Connect(Cancellation()));
    grpc::ClientContext context;
    context.set_deadline(Clock::now() + kStatusTimeout);
    v1::StatusResponse response;
    const grpc::Status status = v1::Atoll::NewStub(channel)->Status(&context, {}, &response);
    RETURN_IF_ERROR(Outcome(status, context, address_));
    return api::FromMessage(response);
  }

 private:
  const Address address_;
  std::mutex mutex_;
  std::shared_ptr<grpc::Channel> channel_;  // Guarded by mutex_.
};

}  // namespace

absl::StatusOr<std::unique_ptr<Service>> ConnectToMaster(const Address& address,
                                                         const Cancellation& cancellation) {
  auto client = std::make_unique<GrpcClient>(address);
  RETURN_IF_ERROR(client->Connect(cancellation).status());
  return client;
}

}  // namespace atl
