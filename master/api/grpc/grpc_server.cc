#include "master/api/grpc/grpc_server.h"

#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <list>
#include <mutex>
#include <thread>

#include "absl/synchronization/notification.h"
#include "atoll/v1/atoll.grpc.pb.h"
#include "common/base/status.h"
#include "common/base/version.h"
#include "master/api/grpc/load_stream.h"
#include "master/api/grpc/messages.h"
#include "master/api/grpc/port_check.h"
#include "master/api/grpc/result_stream.h"
#include "master/api/grpc/transport.h"

namespace atl {
namespace {

using Clock = std::chrono::steady_clock;
using RawStream = grpc::ServerReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer>;

constexpr int kMaxThreads = 1024;
constexpr auto kWatchInterval = std::chrono::milliseconds(20);
constexpr auto kProgressInterval = std::chrono::milliseconds(100);
constexpr absl::Duration kHealthInterval = absl::Milliseconds(250);

// How long a cancelled call may take to tell its client why.
constexpr auto kShutdownGrace = std::chrono::milliseconds(500);
constexpr auto kStallGrace = std::chrono::seconds(10);

// Clients drop metadata of more than 8 KiB, and a byte of the message may take three there.
constexpr size_t kMaxErrorBytes = 2400;

grpc::Status EndCall(grpc::ServerContext& context, const absl::Status& status) {
  context.AddTrailingMetadata(api::kReleaseKey, std::string(ReleaseVersion()));
  std::string message(status.message());
  if (message.size() > kMaxErrorBytes) {
    size_t size = kMaxErrorBytes;
    while (size > 0 && (message[size] & 0xc0) == 0x80) --size;
    message.replace(size, std::string::npos, "...");
  }
  return {static_cast<grpc::StatusCode>(status.code()), message};
}

absl::Status ClientLeft() { return absl::CancelledError("the client has left"); }

// Cancels the calls whose client has left or whose deadline has passed. gRPC tells a blocking
// handler of that only when asked, and a handler may be deep in a query that has nothing to send.
class CallWatcher {
 public:
  ~CallWatcher() {
    CancelAll();
    thread_.join();
  }

  // Runs `work` on this thread, with a cancellation that follows the call.
  absl::Status Run(grpc::ServerContext& context,
                   const std::function<absl::Status(Cancellation&)>& work) {
    std::unique_lock lock(mutex_);
    if (stopping_) return Stopping();
    const auto call = calls_.emplace(calls_.end(), context);
    if (idle_) changed_.notify_one();
    lock.unlock();
    absl::Status status = work(call->cancellation);
    lock.lock();
    calls_.erase(call);
    return status;
  }

  // Cancels the running calls, and refuses later ones.
  void CancelAll() {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
    for (Call& call : calls_) call.cancellation.Cancel(Stopping());
    changed_.notify_one();
  }

 private:
  struct Call {
    explicit Call(grpc::ServerContext& call_context) : context(call_context) {}

    grpc::ServerContext& context;
    Cancellation cancellation;
    Clock::time_point last_seen_live = Clock::now();
  };

  static absl::Status Stopping() { return absl::UnavailableError("the server is stopping"); }

  static void Check(Call& call) {
    if (call.context.IsCancelled()) {
      call.cancellation.Cancel(ClientLeft());
    } else if (!call.cancellation.cancelled()) {
      call.last_seen_live = Clock::now();
    } else if (Clock::now() - call.last_seen_live > kStallGrace) {
      // The query timed out, and its thread waits for a client that does not read.
      call.context.TryCancel();
    }
  }

  void Watch() {
    std::unique_lock lock(mutex_);
    while (!stopping_) {
      idle_ = calls_.empty();
      changed_.wait(lock, [this] { return stopping_ || !calls_.empty(); });
      idle_ = false;
      changed_.wait_for(lock, kWatchInterval, [this] { return stopping_; });
      for (Call& call : calls_) Check(call);
    }
  }

  std::mutex mutex_;  // Guards all but thread_.
  std::condition_variable changed_;
  std::list<Call> calls_;
  bool idle_ = false;
  bool stopping_ = false;
  std::thread thread_{[this] { Watch(); }};
};

// Sends the first report of each phase, and a few more a second.
std::function<void(const LoadProgress&)> ProgressSender(RawStream& stream) {
  return [&stream, phase = LoadProgress::Phase::kReading,
          due = Clock::now()](const LoadProgress& progress) mutable {
    if (progress.phase == phase && Clock::now() < due) return;
    phase = progress.phase;
    due = Clock::now() + kProgressInterval;
    v1::LoadResponse response;
    *response.mutable_progress() = api::ToMessage(progress);
    stream.Write(api::Serialize(response));
  };
}

class Handlers final : public v1::Atoll::Service {
 public:
  explicit Handlers(atl::Service& service) : service_(service) {
    HandleRaw("Query", &Handlers::RunQuery);
    HandleRaw("Load", &Handlers::RunLoad);
  }

  grpc::Status Status(grpc::ServerContext* context, const v1::StatusRequest* /*request*/,
                      v1::StatusResponse* response) override {
    const absl::StatusOr<StoreStatus> status = service_.GetStatus();
    if (status.ok()) *response = api::ToMessage(*status);
    return EndCall(*context, status.status());
  }

  void CancelAll() { watcher_.CancelAll(); }

 private:
  using RawMethod = absl::Status (Handlers::*)(RawStream&, Cancellation&);

  // Gives a method its messages as bytes. Generated code offers that only to asynchronous servers.
  void HandleRaw(const std::string& name, RawMethod method) {
    const auto handle = [method](Handlers* self, grpc::ServerContext* context, RawStream* stream) {
      return EndCall(*context, self->watcher_.Run(*context, [&](Cancellation& cancellation) {
        return (self->*method)(*stream, cancellation);
      }));
    };
    const auto* service = v1::QueryRequest::descriptor()->file()->FindServiceByName("Atoll");
    MarkMethodStreamed(
        service->FindMethodByName(name)->index(),
        new grpc::internal::BidiStreamingHandler<Handlers, grpc::ByteBuffer, grpc::ByteBuffer>(
            handle, this));
  }

  absl::Status RunQuery(RawStream& stream, Cancellation& cancellation) {
    v1::QueryRequest message;
    if (grpc::ByteBuffer buffer; !stream.Read(&buffer) || !api::Parse(buffer, message)) {
      return absl::InvalidArgumentError("the request is missing, malformed or not UTF-8");
    }
    ASSIGN_OR_RETURN(const QueryRequest request, api::FromMessage(message));
    ASSIGN_OR_RETURN(const auto format, api::FromMessage(message.format()));
    const auto send = [&](std::string_view head, std::string_view body) {
      // One row may repeat without end, and then the query never gets to look at its timeout.
      RETURN_IF_ERROR(cancellation.status());
      const bool sent =
          stream.Write(api::JoinSlices(api::CopyToSlice(head), api::CopyToSlice(body)));
      return sent ? absl::OkStatus() : ClientLeft();
    };
    return service_.Query(request, cancellation, *api::MakeResultEncoder(format, send));
  }

  absl::Status RunLoad(RawStream& stream, Cancellation& cancellation) {
    std::vector<grpc::Slice> slices;
    api::LoadStream documents([&](std::vector<std::string_view>& pieces) {
      pieces.clear();
      slices.clear();
      grpc::ByteBuffer buffer;
      if (!stream.Read(&buffer) || !buffer.Dump(&slices).ok()) return false;
      for (const grpc::Slice& slice : slices) pieces.push_back(api::View(slice));
      return true;
    });
    ASSIGN_OR_RETURN(LoadRequest request, documents.Open());
    request.progress = ProgressSender(stream);
    ASSIGN_OR_RETURN(const LoadSummary summary, service_.Load(request, cancellation));
    v1::LoadResponse response;
    *response.mutable_summary() = api::ToMessage(summary);
    return stream.Write(api::Serialize(response)) ? absl::OkStatus() : ClientLeft();
  }

  atl::Service& service_;
  CallWatcher watcher_;
};

class RunningGrpcServer final : public GrpcServer {
 public:
  explicit RunningGrpcServer(Service& service) : service_(service), handlers_(service) {}

  ~RunningGrpcServer() override {
    if (!server_) return;
    stopping_.Notify();
    health_thread_.join();
    handlers_.CancelAll();
    server_->Shutdown(std::chrono::system_clock::now() + kShutdownGrace);
  }

  absl::Status Listen(const Address& address) {
    RETURN_IF_ERROR(api::CheckPortIsFree(address));
    grpc::EnableDefaultHealthCheckService(true);
    grpc::reflection::InitProtoReflectionServerBuilderPlugin();
    grpc::ServerBuilder builder;
    for (const auto& [name, value] : api::kChannelSettings) builder.AddChannelArgument(name, value);
    builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
    builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PING_STRIKES, 0);  // Clients may ping at will.
    builder.SetMaxReceiveMessageSize(api::kMaxRequestBytes);
    builder.SetResourceQuota(grpc::ResourceQuota().SetMaxThreads(kMaxThreads));
    builder.AddListeningPort(address.ToString(), grpc::InsecureServerCredentials(), &port_);
    builder.RegisterService(&handlers_);
    server_ = builder.BuildAndStart();
    if (!server_) return absl::UnavailableError(Cat("cannot listen on ", address.ToString()));

    ReportHealth();
    health_thread_ = std::thread([this] {
      while (!stopping_.WaitForNotificationWithTimeout(kHealthInterval)) ReportHealth();
    });
    return absl::OkStatus();
  }

  uint16_t port() const override { return static_cast<uint16_t>(port_); }

 private:
  void ReportHealth() {
    const absl::StatusOr<StoreStatus> status = service_.GetStatus();
    const bool serving = status.ok() && std::ranges::all_of(status->slaves, &SlaveStatus::up);
    if (serving == serving_) return;
    serving_ = serving;
    server_->GetHealthCheckService()->SetServingStatus("", serving);
    server_->GetHealthCheckService()->SetServingStatus(v1::Atoll::service_full_name(), serving);
  }

  Service& service_;
  Handlers handlers_;
  std::unique_ptr<grpc::Server> server_;
  int port_ = 0;
  std::optional<bool> serving_;
  absl::Notification stopping_;
  std::thread health_thread_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<GrpcServer>> GrpcServer::Start(const Address& address,
                                                              Service& service) {
  auto server = std::make_unique<RunningGrpcServer>(service);
  RETURN_IF_ERROR(server->Listen(address));
  return server;
}

}  // namespace atl
