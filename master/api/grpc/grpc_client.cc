#include "master/api/grpc/grpc_client.h"

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/impl/rpc_method.h>
#include <grpcpp/security/credentials.h>
#include <grpcpp/support/sync_stream.h>

#include <chrono>
#include <mutex>
#include <thread>
#include <utility>

#include "absl/synchronization/notification.h"
#include "common/base/status.h"
#include "common/net/grpc_security.h"
#include "common/net/tls/diagnosis.h"
#include "master/api/grpc/messages/admin_messages.h"
#include "master/api/grpc/messages/fields.h"
#include "master/api/grpc/messages/messages.h"
#include "master/api/grpc/messages/monitor_messages.h"
#include "master/api/grpc/messages/result_stream.h"
#include "master/api/grpc/messages/spare_messages.h"
#include "master/api/grpc/wire.h"
#include "master/service/warnings.h"

namespace atl {
namespace {

using Clock = std::chrono::system_clock;  // The one that gRPC takes.
using Message = google::protobuf::MessageLite;
using RawStream = grpc::ClientReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer>;

constexpr auto kConnectTimeout = std::chrono::seconds(4);
constexpr auto kConnectSlice = std::chrono::milliseconds(50);
constexpr auto kBriefTimeout = std::chrono::seconds(20);
constexpr auto kNever = Clock::time_point::max();

// A server that was started a moment ago, as by `atoll serve & atoll load`, gets about a second.
constexpr int kMostConnectTries = 20;

// A server closes idle connections, and a channel with no call takes seconds to notice.
constexpr auto kChannelTrustedFor = std::chrono::milliseconds(500);

constexpr TlsAdvice kTlsAdvice = {
    .to_turn_on = "add --tls-ca FILE, or --tls if this system trusts its certificate",
    .to_turn_off = "leave out --tls, --tls-ca and ATOLL_TLS_CA",
    .authorities = "a trusted authority; name its own with --tls-ca FILE",
    .shows_certificate = false};

constexpr std::string_view kWriteInDoubt =
    "the write may or may not have been committed: the store holds all of it or none";

// Smaller chunks cost more wake-ups, and larger ones leave the cache. They go uncompressed: even
// LZ4 takes more time than loopback does.
constexpr size_t kChunkBytes = 1 << 20;

absl::StatusOr<std::shared_ptr<grpc::Channel>> TryChannel(const Address& address,
                                                          const TlsCredentials& tls,
                                                          Clock::time_point deadline,
                                                          const Cancellation& cancellation) {
  grpc::ChannelArguments arguments;
  for (const auto& [name, value] : api::kChannelSettings) arguments.SetInt(name, value);
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);  // Inherit no earlier channel's backoff.
  arguments.SetMaxReceiveMessageSize(-1);
  auto channel = grpc::CreateCustomChannel(Cat("dns:///", address.ToString()),
                                           GrpcClientCredentials(tls), arguments);
  while (true) {
    const grpc_connectivity_state state = channel->GetState(/*try_to_connect=*/true);
    if (state == GRPC_CHANNEL_READY) return channel;
    RETURN_IF_ERROR(cancellation.status());
    if (state == GRPC_CHANNEL_TRANSIENT_FAILURE) {
      if (const std::string cause = DiagnoseTls(address, tls, kTlsAdvice, cancellation);
          !cause.empty()) {
        return absl::FailedPreconditionError(
            Cat("cannot connect to ", address.ToString(), ": ", cause));
      }
    }
    if (state == GRPC_CHANNEL_TRANSIENT_FAILURE || Clock::now() > deadline) {
      return absl::UnavailableError(Cat("no server answers gRPC at ", address.ToString()));
    }
    channel->WaitForStateChange(state, Clock::now() + kConnectSlice);
  }
}

absl::StatusOr<std::shared_ptr<grpc::Channel>> OpenChannel(const Address& address,
                                                           const TlsCredentials& tls,
                                                           const Cancellation& cancellation) {
  const auto deadline = Clock::now() + kConnectTimeout;
  for (int tries = 1;; ++tries) {
    auto channel = TryChannel(address, tls, deadline, cancellation);
    if (!absl::IsUnavailable(channel.status()) || tries == kMostConnectTries ||
        Clock::now() > deadline)
      return channel;
    std::this_thread::sleep_for(kConnectSlice);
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
  if (code == absl::StatusCode::kUnauthenticated) {
    return {code, Cat(status.error_message(), "; give one with --token-file FILE or ATOLL_TOKEN")};
  }
  if (Answered(context)) return {code, status.error_message()};
  if (code == absl::StatusCode::kUnimplemented) {
    return {code, Cat("the server at ", address.ToString(),
                      " is not an Atoll master, or is too old for this call")};
  }
  if (code == absl::StatusCode::kCancelled) {
    return {code, Cat("the server at ", address.ToString(),
                      " ended the call, as it does when it stops or when the client stalls")};
  }
  return {code, Cat("the connection to ", address.ToString(), " failed: ", status.error_message())};
}

// The way to a master, and what each call shows there.
struct Line {
  std::shared_ptr<grpc::Channel> channel;
  const ClientCredentials& credentials;
};

// A streaming call whose messages are bytes, and which ends when its caller is cancelled.
class RawCall {
 public:
  // `path` must outlive the call.
  RawCall(Line line, const char* path, Cancellation& cancellation,
          Clock::time_point deadline = kNever)
      : channel_(std::move(line.channel)), cancellation_(cancellation) {
    context_.set_deadline(deadline);
    if (const std::string& token = line.credentials.token; !token.empty()) {
      context_.AddMetadata(api::kAuthorizationKey, "Bearer " + token);
    }
    cancellation_.SetListener([this](const absl::Status&) { context_.TryCancel(); });
    stream_.reset(
        grpc::internal::ClientReaderWriterFactory<grpc::ByteBuffer, grpc::ByteBuffer>::Create(
            channel_.get(), {path, grpc::internal::RpcMethod::BIDI_STREAMING}, &context_));
  }
  ~RawCall() { cancellation_.SetListener(nullptr); }

  RawStream& stream() { return *stream_; }

  // After a Read.
  void TellWarnings(const Warn& warn) const {
    const auto [first, end] = context_.GetServerInitialMetadata().equal_range(api::kWarningKey);
    for (auto entry = first; warn && entry != end; ++entry)
      warn({entry->second.data(), entry->second.size()});
  }

  // Ends the call for a failure on this side, which Finish then returns. Thread-safe.
  void Abandon(absl::Status failure) {
    error_.Cancel(std::move(failure));
    context_.TryCancel();
  }

  absl::Status Finish(const Address& address) {
    const grpc::Status status = stream_->Finish();
    RETURN_IF_ERROR(error_.status());
    if (!status.ok()) RETURN_IF_ERROR(cancellation_.status());
    return Outcome(status, context_, address);
  }

  // For a call that has asked for a commit. Only the server's own answer says how that went.
  absl::Status FinishWrite(const Address& address, std::string_view doubt = kWriteInDoubt) {
    absl::Status status = Finish(address);
    if (status.ok() || Answered(context_) || absl::IsUnimplemented(status)) return status;
    return {status.code(), Cat(status.message(), "; ", doubt)};
  }

 private:
  std::shared_ptr<grpc::Channel> channel_;
  Cancellation& cancellation_;
  grpc::ClientContext context_;
  std::unique_ptr<RawStream> stream_;
  Cancellation error_;
};

absl::StatusOr<grpc::ByteBuffer> SerializeRequest(const Message& message) {
  if (message.ByteSizeLong() <= api::kMaxRequestBytes) return api::Serialize(message);
  return absl::InvalidArgumentError(Cat("the request is larger than ", api::kMaxRequestBytes >> 20,
                                        " MiB; `atoll load` takes data of any size"));
}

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

absl::StatusOr<bool> SendDocuments(const LoadRequest& request, RawStream& stream) {
  v1::LoadRequest message;
  *message.mutable_options() = api::ToMessage(request);
  if (!stream.Write(api::Serialize(message))) return false;
  while (true) {
    ASSIGN_OR_RETURN(const std::optional<Document> document, request.next_document());
    if (!document) return true;
    *message.mutable_document() = api::ToMessage(document->info);
    // A master that knows no stamps refuses this, where it would overlook the option.
    if (request.stamped) message.mutable_document()->set_format(v1::RDF_FORMAT_STAMPED);
    if (!stream.Write(api::Serialize(message))) return false;
    ASSIGN_OR_RETURN(const bool sent, SendChunks(*document->bytes, stream));
    if (!sent) return false;
  }
}

// Reads a load's responses on a thread of its own.
class LoadReceiver {
 public:
  LoadReceiver(const LoadRequest& request, RawCall& call) : request_(request), call_(call) {}

  // Whether the barrier came back, and so every skipped statement has been handled.
  bool AwaitBarrier() {
    barrier_or_end_.WaitForNotification();
    return barrier_came_;
  }

  // Waits for the end of the responses.
  std::optional<LoadSummary> Join() {
    thread_.join();
    return summary_;
  }

 private:
  void Receive() {
    absl::Status status;
    for (grpc::ByteBuffer buffer; status.ok() && call_.stream().Read(&buffer);) {
      v1::LoadResponse response;
      status = api::Parse(buffer, response) ? Take(response) : api::MalformedResponse();
    }
    if (!status.ok()) call_.Abandon(status);
    if (!barrier_came_) barrier_or_end_.Notify();
  }

  absl::Status Take(const v1::LoadResponse& response) {
    if (response.has_summary()) summary_ = api::FromMessage(response.summary());
    if (response.has_progress() && request_.progress) {
      request_.progress(api::FromMessage(response.progress()));
    }
    for (const v1::SkippedStatement& statement : response.skipped().statements()) {
      if (!request_.skip) return api::MalformedResponse();
      RETURN_IF_ERROR(request_.skip({statement.problem(), statement.text()}));
    }
    if (response.has_barrier() && !barrier_came_) {
      barrier_came_ = true;
      barrier_or_end_.Notify();
    }
    return absl::OkStatus();
  }

  const LoadRequest& request_;
  RawCall& call_;
  std::optional<LoadSummary> summary_;
  bool barrier_came_ = false;
  absl::Notification barrier_or_end_;
  std::thread thread_{[this] { Receive(); }};
};

// Returns whether it asked for the commit. It does not if a skipped statement went unrecorded.
bool SendLoad(const LoadRequest& request, RawCall& call, LoadReceiver& receiver) {
  const absl::StatusOr<bool> sent = SendDocuments(request, call.stream());
  if (!sent.ok()) call.Abandon(sent.status());
  if (!sent.value_or(false)) return false;
  v1::LoadRequest message;
  if (request.skip) {
    message.mutable_barrier();
    if (!call.stream().Write(api::Serialize(message)) || !receiver.AwaitBarrier()) return false;
  }
  message.mutable_commit();
  call.stream().WriteLast(api::Serialize(message), {});
  return true;
}

class GrpcClient final : public Service {
 public:
  GrpcClient(Address address, ClientCredentials credentials)
      : address_(std::move(address)), credentials_(std::move(credentials)) {}

  absl::StatusOr<Line> Connect(const Cancellation& cancellation) {
    const std::lock_guard lock(mutex_);
    if (!channel_ || Clock::now() - last_used_ > kChannelTrustedFor ||
        channel_->GetState(/*try_to_connect=*/false) != GRPC_CHANNEL_READY) {
      channel_.reset();
      ASSIGN_OR_RETURN(channel_, OpenChannel(address_, credentials_.tls, cancellation));
    }
    last_used_ = Clock::now();
    return Line{channel_, credentials_};
  }

  absl::Status Query(const QueryRequest& request, Cancellation& cancellation,
                     ResultSink& sink) override {
    return ReceiveResult("/atoll.v1.Atoll/Query", api::ToMessage(request), cancellation, sink,
                         request.warn);
  }

  absl::Status Dump(const GraphSet& graphs, Cancellation& cancellation, ResultSink& sink) override {
    return DumpTracked({graphs}, cancellation, sink);
  }

  absl::Status DumpTracked(const DumpRequest& request, Cancellation& cancellation,
                           ResultSink& sink) override {
    return ReceiveResult("/atoll.v1.Atoll/Dump", api::ToMessage(request), cancellation, sink,
                         nullptr);
  }

  absl::StatusOr<UpdateSummary> Update(const UpdateRequest& request,
                                       Cancellation& cancellation) override {
    ASSIGN_OR_RETURN(const grpc::ByteBuffer question, SerializeRequest(api::ToMessage(request)));
    ASSIGN_OR_RETURN(Line line, Connect(cancellation));
    RawCall call(std::move(line), "/atoll.v1.Atoll/Update", cancellation);
    call.stream().WriteLast(question, {});
    grpc::ByteBuffer buffer;
    v1::UpdateResponse response;
    const bool committed = call.stream().Read(&buffer) && api::Parse(buffer, response);
    const absl::Status status = call.FinishWrite(address_);
    if (committed) return api::FromMessage(response);
    return status.ok() ? api::MalformedResponse() : status;
  }

  absl::StatusOr<LoadSummary> Load(const LoadRequest& request,
                                   Cancellation& cancellation) override {
    ASSIGN_OR_RETURN(Line line, Connect(cancellation));
    RawCall call(std::move(line), "/atoll.v1.Atoll/Load", cancellation);
    LoadReceiver receiver(request, call);
    const bool asked_to_commit = SendLoad(request, call, receiver);
    const std::optional<LoadSummary> summary = receiver.Join();
    const absl::Status status =
        asked_to_commit ? call.FinishWrite(address_) : call.Finish(address_);
    if (summary) return *summary;
    return status.ok() ? api::MalformedResponse() : status;
  }

  absl::StatusOr<QueryProfile> Explain(const QueryRequest& request, Insight insight,
                                       Cancellation& cancellation) override {
    const char* path =
        insight == Insight::kPlan ? "/atoll.v1.Monitor/Explain" : "/atoll.v1.Monitor/Profile";
    v1::QueryProfile response;
    RETURN_IF_ERROR(Ask(path, api::ToMessage(request), response, cancellation, kNever));
    return api::FromMessage(response);
  }

  absl::StatusOr<StoreStatus> Repartition(const RepartitionRequest& request,
                                          Cancellation& cancellation) override {
    ASSIGN_OR_RETURN(Line line, Connect(cancellation));
    RawCall call(std::move(line), "/atoll.v1.Admin/Repartition", cancellation);
    call.stream().WriteLast(api::Serialize(api::ToMessage(request)), {});
    v1::RepartitionResponse response;
    for (grpc::ByteBuffer buffer; call.stream().Read(&buffer);) {
      if (!api::Parse(buffer, response)) call.Abandon(api::MalformedResponse());
      if (response.has_progress() && request.progress)
        request.progress(api::FromMessage(response.progress()));
    }
    const absl::Status status = call.FinishWrite(
        address_,
        "the store is whole in its old layout or its new one; `atoll status` shows which");
    if (response.has_done()) return api::FromMessage(response.done());
    return status.ok() ? api::MalformedResponse() : status;
  }

  absl::StatusOr<SpareStatus> SetSpareSpace(const SpareSettings& settings) override {
    v1::SpareStatus response;
    RETURN_IF_ERROR(
        AskBriefly("/atoll.v1.Admin/SetSpareSpace", api::ToMessage(settings), response));
    return api::FromMessage(response);
  }

  absl::StatusOr<StoreStatus> GetStatus() override {
    v1::StatusResponse response;
    RETURN_IF_ERROR(AskBriefly("/atoll.v1.Atoll/Status", v1::StatusRequest(), response));
    return api::FromMessage(response);
  }

  absl::StatusOr<StoreStatus> GetStatusWithUsage() override {
    v1::UsageResponse response;
    const absl::Status status = AskBriefly("/atoll.v1.Monitor/Usage", v1::UsageRequest(), response);
    if (absl::IsUnimplemented(status)) return GetStatus();  // An older master.
    RETURN_IF_ERROR(status);
    return api::FromMessage(response);
  }

  absl::StatusOr<Activity> GetActivity() override {
    v1::ActivityResponse response;
    RETURN_IF_ERROR(AskBriefly("/atoll.v1.Monitor/Activity", v1::ActivityRequest(), response));
    return api::FromMessage(response);
  }

  absl::Status Cancel(RequestId id) override {
    v1::CancelRequest request;
    request.set_id(id);
    v1::CancelResponse response;
    return AskBriefly("/atoll.v1.Monitor/Cancel", request, response);
  }

 private:
  // A call with one request and one response.
  absl::Status Ask(const char* path, const Message& request, Message& response,
                   Cancellation& cancellation, Clock::time_point deadline) {
    ASSIGN_OR_RETURN(const grpc::ByteBuffer question, SerializeRequest(request));
    ASSIGN_OR_RETURN(Line line, Connect(cancellation));
    RawCall call(std::move(line), path, cancellation, deadline);
    call.stream().WriteLast(question, {});
    grpc::ByteBuffer buffer;
    const bool answered = call.stream().Read(&buffer) && api::Parse(buffer, response);
    RETURN_IF_ERROR(call.Finish(address_));
    return answered ? absl::OkStatus() : api::MalformedResponse();
  }

  absl::Status AskBriefly(const char* path, const Message& request, Message& response) {
    Cancellation never;
    return Ask(path, request, response, never, Clock::now() + kBriefTimeout);
  }

  absl::Status ReceiveResult(const char* path, const Message& request, Cancellation& cancellation,
                             ResultSink& sink, Warn warn) {
    ASSIGN_OR_RETURN(const grpc::ByteBuffer question, SerializeRequest(request));
    ASSIGN_OR_RETURN(Line line, Connect(cancellation));
    RawCall call(std::move(line), path, cancellation);
    call.stream().WriteLast(question, {});
    api::ResultDecoder decoder(sink);
    std::string message;
    for (grpc::ByteBuffer buffer; call.stream().Read(&buffer);) {
      if (warn) call.TellWarnings(std::exchange(warn, nullptr));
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

  const Address address_;
  const ClientCredentials credentials_;
  std::mutex mutex_;  // Guards the rest.
  std::shared_ptr<grpc::Channel> channel_;
  Clock::time_point last_used_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Service>> ConnectToMaster(const Address& address,
                                                         const Cancellation& cancellation,
                                                         const ClientCredentials& credentials) {
  auto client = std::make_unique<GrpcClient>(address, credentials);
  RETURN_IF_ERROR(client->Connect(cancellation).status());
  return client;
}

}  // namespace atl
