#include "master/api/grpc/grpc_server.h"

#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <algorithm>
#include <chrono>
#include <thread>

#include "absl/synchronization/notification.h"
#include "atoll/v1/admin.grpc.pb.h"
#include "atoll/v1/atoll.grpc.pb.h"
#include "atoll/v1/monitor.grpc.pb.h"
#include "common/base/status.h"
#include "common/base/version.h"
#include "master/api/grpc/admin_messages.h"
#include "master/api/grpc/call_watcher.h"
#include "master/api/grpc/load_stream.h"
#include "master/api/grpc/messages.h"
#include "master/api/grpc/monitor_messages.h"
#include "master/api/grpc/port_check.h"
#include "master/api/grpc/result_stream.h"
#include "master/api/grpc/transport.h"

namespace atl {
namespace {

using RawStream = grpc::ServerReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer>;

constexpr int kMaxThreads = 1024;
constexpr absl::Duration kHealthInterval = absl::Milliseconds(250);

// How long a cancelled call may take to tell its client why.
constexpr auto kShutdownGrace = std::chrono::milliseconds(500);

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

// Runs `work` with a cancellation that follows the call, and ends the call.
grpc::Status RunWatched(grpc::ServerContext& context, api::CallWatcher& watcher,
                        absl::FunctionRef<absl::Status(api::WatchedCall&)> work) {
  return EndCall(context, watcher.Run({[&context] { return context.IsCancelled(); },
                                       [&context] { context.TryCancel(); }},
                                      work));
}

// The ID leaves with the call's first message, or its failure.
void TellId(grpc::ServerContext& context, Tracking& tracking) {
  tracking.on_start = [&context](RequestId id) {
    context.AddInitialMetadata(api::kQueryIdKey, Cat(id));
  };
}

template <typename Message>
absl::StatusOr<Message> ReadRequest(RawStream& stream) {
  Message message;
  if (grpc::ByteBuffer buffer; stream.Read(&buffer) && api::Parse(buffer, message)) return message;
  return absl::InvalidArgumentError("the request is missing, malformed or not UTF-8");
}

absl::StatusOr<std::unique_ptr<ResultSink>> ResultSender(v1::ResultFormat wanted, RawStream& stream,
                                                         const Cancellation& cancellation) {
  ASSIGN_OR_RETURN(const auto format, api::FromMessage(wanted));
  return api::MakeResultEncoder(format, [&](std::string_view head, std::string_view body) {
    // One row may repeat without end, and then the query never gets to look at its timeout.
    RETURN_IF_ERROR(cancellation.status());
    const bool sent = stream.Write(api::JoinSlices(api::CopyToSlice(head), api::CopyToSlice(body)));
    return sent ? absl::OkStatus() : api::ClientLeft();
  });
}

class Handlers final : public v1::Atoll::Service {
 public:
  Handlers(atl::Service& service, api::CallWatcher& watcher)
      : service_(service), watcher_(watcher) {
    HandleRaw("Query", &Handlers::RunQuery);
    HandleRaw("Load", &Handlers::RunLoad);
    HandleRaw("Update", &Handlers::RunUpdate);
    HandleRaw("Dump", &Handlers::RunDump);
  }

  grpc::Status Status(grpc::ServerContext* context, const v1::StatusRequest* /*request*/,
                      v1::StatusResponse* response) override {
    const absl::StatusOr<StoreStatus> status = service_.GetStatus();
    if (status.ok()) *response = api::ToMessage(*status);
    return EndCall(*context, status.status());
  }

 private:
  using RawMethod = absl::Status (Handlers::*)(grpc::ServerContext&, RawStream&, api::WatchedCall&);

  // Gives a method its messages as bytes. Generated code offers that only to asynchronous servers.
  void HandleRaw(const std::string& name, RawMethod method) {
    const auto handle = [method](Handlers* self, grpc::ServerContext* context, RawStream* stream) {
      return RunWatched(*context, self->watcher_, [&](api::WatchedCall& call) {
        return (self->*method)(*context, *stream, call);
      });
    };
    const auto* service = v1::QueryRequest::descriptor()->file()->FindServiceByName("Atoll");
    MarkMethodStreamed(
        service->FindMethodByName(name)->index(),
        new grpc::internal::BidiStreamingHandler<Handlers, grpc::ByteBuffer, grpc::ByteBuffer>(
            handle, this));
  }

  absl::Status RunQuery(grpc::ServerContext& context, RawStream& stream, api::WatchedCall& call) {
    ASSIGN_OR_RETURN(const auto message, ReadRequest<v1::QueryRequest>(stream));
    ASSIGN_OR_RETURN(QueryRequest request, api::FromMessage(message));
    TellId(context, request.tracking);
    ASSIGN_OR_RETURN(const auto sink, ResultSender(message.format(), stream, call.cancellation()));
    return service_.Query(request, call.cancellation(), *sink);
  }

  absl::Status RunDump(grpc::ServerContext& context, RawStream& stream, api::WatchedCall& call) {
    ASSIGN_OR_RETURN(const auto message, ReadRequest<v1::DumpRequest>(stream));
    DumpRequest request;
    ASSIGN_OR_RETURN(request.graphs, api::FromMessage(message));
    TellId(context, request.tracking);
    ASSIGN_OR_RETURN(const auto sink, ResultSender(message.format(), stream, call.cancellation()));
    return service_.DumpTracked(request, call.cancellation(), *sink);
  }

  absl::Status RunUpdate(grpc::ServerContext& context, RawStream& stream, api::WatchedCall& call) {
    ASSIGN_OR_RETURN(const auto message, ReadRequest<v1::UpdateRequest>(stream));
    ASSIGN_OR_RETURN(UpdateRequest request, api::FromMessage(message));
    TellId(context, request.tracking);
    ASSIGN_OR_RETURN(const UpdateSummary summary, service_.Update(request, call.cancellation()));
    stream.WriteLast(api::Serialize(api::ToMessage(summary)), {});  // It leaves with the status.
    return absl::OkStatus();
  }

  absl::Status RunLoad(grpc::ServerContext& context, RawStream& stream, api::WatchedCall& call) {
    api::LoadResponses responses([&](const v1::LoadResponse& response) {
      return call.AwaitWrite([&] { return stream.Write(api::Serialize(response)); });
    });
    bool loading = false;
    std::vector<grpc::Slice> slices;
    const auto receive = [&](std::vector<std::string_view>& pieces) {
      pieces.clear();
      slices.clear();
      grpc::ByteBuffer buffer;
      const auto read = [&] { return stream.Read(&buffer); };
      if (!(loading ? call.AwaitRead(read) : read()) || !buffer.Dump(&slices).ok()) return false;
      for (const grpc::Slice& slice : slices) pieces.push_back(api::View(slice));
      return true;
    };
    api::LoadStream documents(receive, responses);
    ASSIGN_OR_RETURN(LoadRequest request, documents.Open());
    request.on_delaying = [&call] { call.NoteDelaying(); };
    TellId(context, request.tracking);
    loading = true;
    return responses.Finish(service_.Load(request, call.cancellation()));
  }

  atl::Service& service_;
  api::CallWatcher& watcher_;
};

class MonitorHandlers final : public v1::Monitor::Service {
 public:
  MonitorHandlers(atl::Service& service, api::CallWatcher& watcher)
      : service_(service), watcher_(watcher) {}

  grpc::Status Explain(grpc::ServerContext* context, const v1::QueryRequest* request,
                       v1::QueryProfile* response) override {
    return Describe(*context, *request, Insight::kPlan, *response);
  }

  grpc::Status Profile(grpc::ServerContext* context, const v1::QueryRequest* request,
                       v1::QueryProfile* response) override {
    return Describe(*context, *request, Insight::kProfile, *response);
  }

  grpc::Status Activity(grpc::ServerContext* context, const v1::ActivityRequest* /*request*/,
                        v1::ActivityResponse* response) override {
    const absl::StatusOr<atl::Activity> activity = service_.GetActivity();
    if (activity.ok()) *response = api::ToMessage(*activity);
    return EndCall(*context, activity.status());
  }

  grpc::Status Cancel(grpc::ServerContext* context, const v1::CancelRequest* request,
                      v1::CancelResponse* /*response*/) override {
    return EndCall(*context, service_.Cancel(request->id()));
  }

  grpc::Status Usage(grpc::ServerContext* context, const v1::UsageRequest* /*request*/,
                     v1::UsageResponse* response) override {
    const absl::StatusOr<StoreStatus> status = service_.GetStatusWithUsage();
    if (status.ok()) *response = api::ToUsageMessage(*status);
    return EndCall(*context, status.status());
  }

 private:
  grpc::Status Describe(grpc::ServerContext& context, const v1::QueryRequest& message,
                        Insight insight, v1::QueryProfile& response) {
    return RunWatched(context, watcher_, [&](api::WatchedCall& call) {
      ASSIGN_OR_RETURN(QueryRequest request, api::FromMessage(message));
      TellId(context, request.tracking);
      ASSIGN_OR_RETURN(const QueryProfile profile,
                       service_.Explain(request, insight, call.cancellation()));
      response = api::ToMessage(profile);
      return absl::OkStatus();
    });
  }

  atl::Service& service_;
  api::CallWatcher& watcher_;
};

class AdminHandlers final : public v1::Admin::Service {
 public:
  AdminHandlers(atl::Service& service, api::CallWatcher& watcher)
      : service_(service), watcher_(watcher) {}

  grpc::Status Repartition(grpc::ServerContext* context, const v1::RepartitionRequest* message,
                           grpc::ServerWriter<v1::RepartitionResponse>* stream) override {
    return RunWatched(*context, watcher_, [&](api::WatchedCall& call) {
      ASSIGN_OR_RETURN(RepartitionRequest request, api::FromMessage(*message));
      TellId(*context, request.tracking);
      v1::RepartitionResponse response;
      request.progress = [&](const RepartitionProgress& progress) {
        *response.mutable_progress() = api::ToMessage(progress);
        call.NoteDelaying();  // It may hold the turn to write.
        call.AwaitWrite([&] { return stream->Write(response); });
      };
      ASSIGN_OR_RETURN(const StoreStatus status,
                       service_.Repartition(request, call.cancellation()));
      *response.mutable_done() = api::ToMessage(status);
      stream->WriteLast(response, {});
      return absl::OkStatus();
    });
  }

 private:
  atl::Service& service_;
  api::CallWatcher& watcher_;
};

class RunningGrpcServer final : public GrpcServer {
 public:
  RunningGrpcServer(Service& service, absl::Duration load_patience)
      : service_(service),
        watcher_(load_patience),
        handlers_(service, watcher_),
        monitor_(service, watcher_),
        admin_(service, watcher_) {}

  ~RunningGrpcServer() override {
    if (!server_) return;
    stopping_.Notify();
    health_thread_.join();
    watcher_.CancelAll();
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
    builder.RegisterService(&monitor_);
    builder.RegisterService(&admin_);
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
    const bool serving = status.ok() && std::ranges::all_of(status->slaves, &SlaveStatus::harmless);
    if (serving == serving_) return;
    serving_ = serving;
    server_->GetHealthCheckService()->SetServingStatus("", serving);
    server_->GetHealthCheckService()->SetServingStatus(v1::Atoll::service_full_name(), serving);
  }

  Service& service_;
  api::CallWatcher watcher_;
  Handlers handlers_;
  MonitorHandlers monitor_;
  AdminHandlers admin_;
  std::unique_ptr<grpc::Server> server_;
  int port_ = 0;
  std::optional<bool> serving_;
  absl::Notification stopping_;
  std::thread health_thread_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<GrpcServer>> GrpcServer::Start(const Address& address,
                                                              Service& service,
                                                              absl::Duration load_patience) {
  auto server = std::make_unique<RunningGrpcServer>(service, load_patience);
  RETURN_IF_ERROR(server->Listen(address));
  return server;
}

}  // namespace atl
