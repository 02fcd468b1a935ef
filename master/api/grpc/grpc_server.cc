#include "master/api/grpc/grpc_server.h"

#include <google/protobuf/descriptor.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/impl/service_type.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>
#include <grpcpp/support/method_handler.h>
#include <grpcpp/support/server_interceptor.h>

#include <algorithm>
#include <chrono>
#include <climits>
#include <map>
#include <thread>

#include "absl/strings/str_replace.h"
#include "absl/synchronization/notification.h"
#include "common/base/status.h"
#include "common/base/utf8.h"
#include "common/base/version.h"
#include "common/net/grpc_security.h"
#include "master/api/grpc/acceptor.h"
#include "master/api/grpc/methods.h"
#include "master/api/grpc/wire.h"
#include "master/api/guard/rules.h"

namespace atl {
namespace {

namespace experimental = grpc::experimental;

// Beside those of the queries that run or wait.
constexpr size_t kOtherThreads = 768;

// A load's messages must pass, however short a query has to be.
constexpr size_t kLeastMessageLimit = size_t{4} << 20;

constexpr absl::Duration kHealthInterval = absl::Milliseconds(250);

// How long a cancelled call may take to tell its client why.
constexpr auto kShutdownGrace = std::chrono::milliseconds(500);

// Clients drop metadata of more than 8 KiB, and a byte of the message may take three there.
constexpr size_t kMaxErrorBytes = 2400;

grpc::Status EndCall(grpc::ServerContext& context, const absl::Status& status) {
  context.AddTrailingMetadata(api::kReleaseKey, std::string(ReleaseVersion()));
  // What Retry-After is to HTTP.
  if (absl::IsUnavailable(status)) context.AddTrailingMetadata("grpc-retry-pushback-ms", "1000");
  return {static_cast<grpc::StatusCode>(status.code()),
          Shortened(ToStd(status.message()), kMaxErrorBytes, "...")};
}

Proof ProofOf(const grpc::ServerContextBase& context) {
  const auto entry = context.client_metadata().find(api::kAuthorizationKey);
  if (entry == context.client_metadata().end()) return {};
  return {.authorization = {entry->second.data(), entry->second.size()}};
}

// From "/package.Service/Method".
std::string_view ServiceOf(std::string_view path) { return path.substr(1, path.rfind('/') - 1); }

// Its methods are all served as streams of bytes, whatever their kind. Generated code would read
// and parse a stranger's request before the guard could refuse it.
class RawService final : public grpc::Service {
 public:
  using Handler =
      std::function<grpc::Status(RawService*, grpc::ServerContext*, api::ServerStream*)>;

  void Add(const char* path, Handler handler) {
    AddMethod(new grpc::internal::RpcServiceMethod(
        path, grpc::internal::RpcMethod::BIDI_STREAMING,
        new grpc::internal::BidiStreamingHandler<RawService, grpc::ByteBuffer, grpc::ByteBuffer>(
            std::move(handler), this)));
  }
};

// Puts a call before the guard although its handler is not ours, as with reflection.
class Checkpoint final : public experimental::Interceptor {
 public:
  Checkpoint(Guard& guard, experimental::ServerRpcInfo& call) : guard_(guard), call_(call) {}

  void Intercept(experimental::InterceptorBatchMethods* batch) override {
    if (batch->QueryInterceptionHookPoint(
            experimental::InterceptionHookPoints::POST_RECV_INITIAL_METADATA)) {
      grpc::ServerContextBase& context = *call_.server_context();
      if (const absl::Status entry = guard_.Enter(call_.method(), ProofOf(context)).status();
          !entry.ok()) {
        grpc_call_cancel_with_status(context.c_call(), static_cast<grpc_status_code>(entry.code()),
                                     std::string(entry.message()).c_str(), nullptr);
      }
    }
    batch->Proceed();
  }

 private:
  Guard& guard_;
  experimental::ServerRpcInfo& call_;
};

class Checkpoints final : public experimental::ServerInterceptorFactoryInterface {
 public:
  explicit Checkpoints(Guard& guard) : guard_(guard) {}

  experimental::Interceptor* CreateServerInterceptor(experimental::ServerRpcInfo* call) override {
    const std::string_view path = call->method();
    const bool enters_by_itself = std::ranges::any_of(
        api::PublicMethods(), [&](const api::Method& method) { return path == method.path; });
    if (enters_by_itself || RoleFor(path) == Role::kNone || !IsDefined(path)) return nullptr;
    return new Checkpoint(guard_, *call);
  }

 private:
  // Any other has no handler, and gRPC answers Unimplemented.
  static bool IsDefined(std::string_view path) {
    return path.starts_with('/') &&
           google::protobuf::DescriptorPool::generated_pool()->FindMethodByName(
               absl::StrReplaceAll(ToAbsl(path.substr(1)), {{"/", "."}})) != nullptr;
  }

  Guard& guard_;
};

class RunningGrpcServer final : public GrpcServer {
 public:
  RunningGrpcServer(const GrpcOptions& options, Guard& guard)
      : options_(options), guard_(guard), watcher_(options.patience, guard.admission()) {}

  ~RunningGrpcServer() override {
    if (!server_) return;
    acceptor_.reset();
    stopping_.Notify();
    health_thread_.join();
    watcher_.CancelAll();
    server_->Shutdown(std::chrono::system_clock::now() + kShutdownGrace);
  }

  absl::Status Start(ListeningSocket socket) {
    grpc::EnableDefaultHealthCheckService(true);
    grpc::reflection::InitProtoReflectionServerBuilderPlugin();
    grpc::ServerBuilder builder;
    SetLimits(builder);
    AddServices(builder);
    entrance_ = builder.experimental().AddExternalConnectionAcceptor(
        grpc::ServerBuilder::experimental_type::ExternalConnectionType::FROM_FD,
        GrpcServerCredentials(options_.tls));
    server_ = builder.BuildAndStart();
    if (!server_) return absl::InternalError("gRPC cannot start its server");

    ReportHealth();
    health_thread_ = std::thread([this] {
      while (!stopping_.WaitForNotificationWithTimeout(kHealthInterval)) ReportHealth();
    });
    port_ = socket.address.port;
    acceptor_.emplace(
        std::move(socket.descriptor), options_.max_connections, guard_.grpc_connections(),
        [this](int descriptor) {
          experimental::ExternalConnectionAcceptor::NewConnectionParameters connection{
              .fd = descriptor};
          entrance_->HandleNewConnection(&connection);
        });
    return absl::OkStatus();
  }

  uint16_t port() const override { return port_; }

 private:
  void SetLimits(grpc::ServerBuilder& builder) const {
    for (const auto& [name, value] : api::kChannelSettings) builder.AddChannelArgument(name, value);
    builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PING_STRIKES, 0);  // Clients may ping at will.
    const int idle = static_cast<int>(
        std::clamp<int64_t>(absl::ToInt64Milliseconds(options_.idle_timeout), 1, INT_MAX));
    builder.AddChannelArgument(GRPC_ARG_MAX_CONNECTION_IDLE_MS, idle);
    builder.AddChannelArgument(GRPC_ARG_SERVER_HANDSHAKE_TIMEOUT_MS, idle);
    builder.SetMaxReceiveMessageSize(
        static_cast<int>(std::max(options_.max_request_bytes, kLeastMessageLimit)));
    const AdmissionLimits& queries = guard_.admission().limits();
    builder.SetResourceQuota(grpc::ResourceQuota().SetMaxThreads(
        static_cast<int>(queries.running + queries.queued + kOtherThreads)));
  }

  void AddServices(grpc::ServerBuilder& builder) {
    for (const api::Method& method : api::PublicMethods()) {
      services_[ServiceOf(method.path)].Add(
          method.path, [this, &method](RawService* /*service*/, grpc::ServerContext* context,
                                       api::ServerStream* stream) {
            return EndCall(*context, Serve(method, *context, *stream));
          });
    }
    for (auto& [name, service] : services_) builder.RegisterService(&service);
    std::vector<std::unique_ptr<experimental::ServerInterceptorFactoryInterface>> interceptors;
    interceptors.push_back(std::make_unique<Checkpoints>(guard_));
    builder.experimental().SetInterceptorCreators(std::move(interceptors));
  }

  absl::Status Serve(const api::Method& method, grpc::ServerContext& context,
                     api::ServerStream& stream) {
    ASSIGN_OR_RETURN(const auto caller, guard_.Enter(method.path, ProofOf(context)));
    return watcher_.Run(
        {[&context] { return context.IsCancelled(); }, [&context] { context.TryCancel(); }},
        [&](api::WatchedCall& watched) {
          return method.serve({context, stream, watched, *caller, options_.max_request_bytes});
        });
  }

  void ReportHealth() {
    const bool serving = guard_.Health().ok();
    if (serving == serving_) return;
    serving_ = serving;
    server_->GetHealthCheckService()->SetServingStatus("", serving);
    server_->GetHealthCheckService()->SetServingStatus("atoll.v1.Atoll", serving);
  }

  const GrpcOptions options_;
  Guard& guard_;
  api::CallWatcher watcher_;
  std::map<std::string_view, RawService> services_;
  std::unique_ptr<grpc::Server> server_;
  std::unique_ptr<experimental::ExternalConnectionAcceptor> entrance_;
  std::optional<api::Acceptor> acceptor_;
  uint16_t port_ = 0;
  std::optional<bool> serving_;
  absl::Notification stopping_;
  std::thread health_thread_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<GrpcServer>> GrpcServer::Start(const GrpcOptions& options,
                                                              Guard& guard) {
  absl::StatusOr<ListeningSocket> socket = Listen(options.address);
  RETURN_IF_ERROR(At(Cat("cannot listen on ", options.address.ToString()), socket.status()));
  auto server = std::make_unique<RunningGrpcServer>(options, guard);
  RETURN_IF_ERROR(server->Start(*std::move(socket)));
  return server;
}

}  // namespace atl
