#include "master/api/grpc/methods.h"

#include <array>
#include <memory>
#include <string_view>
#include <vector>

#include "common/base/status.h"
#include "master/api/grpc/load_stream.h"
#include "master/api/grpc/messages/admin_messages.h"
#include "master/api/grpc/messages/messages.h"
#include "master/api/grpc/messages/monitor_messages.h"
#include "master/api/grpc/messages/result_stream.h"
#include "master/api/grpc/messages/spare_messages.h"
#include "master/api/grpc/wire.h"
#include "master/service/warnings.h"

namespace atl::api {
namespace {

// The ID leaves with the call's first message, or its failure.
void TellId(const ServerCall& call, Tracking& tracking) {
  tracking.on_start = [&call](RequestId id) {
    call.context.AddInitialMetadata(kQueryIdKey, Cat(id));
  };
}

template <typename Message>
absl::StatusOr<Message> ReadRequest(const ServerCall& call) {
  grpc::ByteBuffer buffer;
  const bool read = call.stream.Read(&buffer);
  if (read && buffer.Length() > call.max_request_bytes) {
    return absl::ResourceExhaustedError(Cat("the request is longer than ", call.max_request_bytes,
                                            " bytes; `atoll load` takes data of any size"));
  }
  if (Message message; read && Parse(buffer, message)) return message;
  return absl::InvalidArgumentError("the request is missing, malformed or not UTF-8");
}

template <typename Message, typename Request>
absl::StatusOr<Request> ReadTracked(const ServerCall& call) {
  ASSIGN_OR_RETURN(const auto message, ReadRequest<Message>(call));
  ASSIGN_OR_RETURN(Request request, FromMessage(message));
  TellId(call, request.tracking);
  return request;
}

// The message leaves with the call's status.
absl::Status Answer(const ServerCall& call, const google::protobuf::MessageLite& response) {
  call.stream.WriteLast(Serialize(response), {});
  return absl::OkStatus();
}

absl::StatusOr<std::unique_ptr<ResultSink>> ResultSender(const ServerCall& call,
                                                         v1::ResultFormat wanted) {
  ASSIGN_OR_RETURN(const auto format, FromMessage(wanted));
  return MakeResultEncoder(format, [&call](std::string_view head, std::string_view body) {
    // One row may repeat without end, and then the query never gets to look at its timeout.
    RETURN_IF_ERROR(call.watched.cancellation().status());
    call.watched.NoteTurn();
    const bool sent = call.watched.AwaitWrite(
        [&] { return call.stream.Write(JoinSlices(CopyToSlice(head), CopyToSlice(body))); });
    return sent ? absl::OkStatus() : ClientLeft();
  });
}

absl::Status ServeQuery(const ServerCall& call) {
  ASSIGN_OR_RETURN(const auto message, ReadRequest<v1::QueryRequest>(call));
  ASSIGN_OR_RETURN(QueryRequest request, FromMessage(message));
  TellId(call, request.tracking);
  request.warn = WithinBudget([&call](std::string_view warning) {
    call.context.AddInitialMetadata(kWarningKey, std::string(warning));
  });
  ASSIGN_OR_RETURN(const auto sink, ResultSender(call, message.format()));
  return call.service.Query(request, call.watched.cancellation(), *sink);
}

absl::Status ServeDump(const ServerCall& call) {
  ASSIGN_OR_RETURN(const auto message, ReadRequest<v1::DumpRequest>(call));
  ASSIGN_OR_RETURN(DumpRequest request, FromMessage(message));
  if (request.form != DumpRequest::Form::kVisible)
    RETURN_IF_ERROR(call.service.Authorise("backup"));
  TellId(call, request.tracking);
  ASSIGN_OR_RETURN(const auto sink, ResultSender(call, message.format()));
  return call.service.DumpTracked(request, call.watched.cancellation(), *sink);
}

absl::Status ServeUpdate(const ServerCall& call) {
  ASSIGN_OR_RETURN(const auto request, (ReadTracked<v1::UpdateRequest, UpdateRequest>(call)));
  ASSIGN_OR_RETURN(const UpdateSummary summary,
                   call.service.Update(request, call.watched.cancellation()));
  return Answer(call, ToMessage(summary));
}

bool IsRestore(const LoadRequest& request) {
  using enum LoadRequest::Existing;
  return request.existing == kReplaceAll || request.existing == kRefuse || request.stamped;
}

absl::Status ServeLoad(const ServerCall& call) {
  LoadResponses responses([&](const v1::LoadResponse& response) {
    return call.watched.AwaitWrite([&] { return call.stream.Write(Serialize(response)); });
  });
  bool loading = false;
  std::vector<grpc::Slice> slices;
  const auto receive = [&](std::vector<std::string_view>& pieces) {
    pieces.clear();
    slices.clear();
    grpc::ByteBuffer buffer;
    const auto read = [&] { return call.stream.Read(&buffer); };
    if (!(loading ? call.watched.AwaitRead(read) : read()) || !buffer.Dump(&slices).ok()) {
      return false;
    }
    for (const grpc::Slice& slice : slices) pieces.push_back(View(slice));
    return true;
  };
  LoadStream documents(receive, responses);
  ASSIGN_OR_RETURN(LoadRequest request, documents.Open());
  if (IsRestore(request)) RETURN_IF_ERROR(call.service.Authorise("restore"));
  request.on_delaying = [&call] { call.watched.NoteDelaying(); };
  TellId(call, request.tracking);
  loading = true;
  return responses.Finish(call.service.Load(request, call.watched.cancellation()));
}

absl::Status ServeStatus(const ServerCall& call) {
  RETURN_IF_ERROR(ReadRequest<v1::StatusRequest>(call).status());
  ASSIGN_OR_RETURN(const StoreStatus status, call.service.GetStatus());
  return Answer(call, ToMessage(status));
}

template <Insight kInsight>
absl::Status ServeInsight(const ServerCall& call) {
  ASSIGN_OR_RETURN(const auto request, (ReadTracked<v1::QueryRequest, QueryRequest>(call)));
  ASSIGN_OR_RETURN(const QueryProfile profile,
                   call.service.Explain(request, kInsight, call.watched.cancellation()));
  return Answer(call, ToMessage(profile));
}

absl::Status ServeActivity(const ServerCall& call) {
  RETURN_IF_ERROR(ReadRequest<v1::ActivityRequest>(call).status());
  ASSIGN_OR_RETURN(const Activity activity, call.service.GetActivity());
  return Answer(call, ToMessage(activity));
}

absl::Status ServeCancel(const ServerCall& call) {
  ASSIGN_OR_RETURN(const auto request, ReadRequest<v1::CancelRequest>(call));
  RETURN_IF_ERROR(call.service.Cancel(request.id()));
  return Answer(call, v1::CancelResponse());
}

absl::Status ServeUsage(const ServerCall& call) {
  RETURN_IF_ERROR(ReadRequest<v1::UsageRequest>(call).status());
  ASSIGN_OR_RETURN(const StoreStatus status, call.service.GetStatusWithUsage());
  return Answer(call, ToUsageMessage(status));
}

absl::Status ServeRepartition(const ServerCall& call) {
  ASSIGN_OR_RETURN(auto request, (ReadTracked<v1::RepartitionRequest, RepartitionRequest>(call)));
  v1::RepartitionResponse response;
  request.progress = [&](const RepartitionProgress& progress) {
    *response.mutable_progress() = ToMessage(progress);
    call.watched.NoteDelaying();  // It may hold the turn to write.
    call.watched.AwaitWrite([&] { return call.stream.Write(Serialize(response)); });
  };
  ASSIGN_OR_RETURN(const StoreStatus status,
                   call.service.Repartition(request, call.watched.cancellation()));
  *response.mutable_done() = ToMessage(status);
  return Answer(call, response);
}

absl::Status ServeSetSpareSpace(const ServerCall& call) {
  ASSIGN_OR_RETURN(const auto message, ReadRequest<v1::SetSpareSpaceRequest>(call));
  ASSIGN_OR_RETURN(const SpareSettings settings, FromMessage(message));
  ASSIGN_OR_RETURN(const SpareStatus status, call.service.SetSpareSpace(settings));
  return Answer(call, ToMessage(status));
}

constexpr auto kMethods = std::to_array<Method>({
    {"/atoll.v1.Atoll/Query", ServeQuery},
    {"/atoll.v1.Atoll/Load", ServeLoad},
    {"/atoll.v1.Atoll/Status", ServeStatus},
    {"/atoll.v1.Atoll/Update", ServeUpdate},
    {"/atoll.v1.Atoll/Dump", ServeDump},
    {"/atoll.v1.Monitor/Explain", ServeInsight<Insight::kPlan>},
    {"/atoll.v1.Monitor/Profile", ServeInsight<Insight::kProfile>},
    {"/atoll.v1.Monitor/Activity", ServeActivity},
    {"/atoll.v1.Monitor/Cancel", ServeCancel},
    {"/atoll.v1.Monitor/Usage", ServeUsage},
    {"/atoll.v1.Admin/Repartition", ServeRepartition},
    {"/atoll.v1.Admin/SetSpareSpace", ServeSetSpareSpace},
});

}  // namespace

std::span<const Method> PublicMethods() { return kMethods; }

}  // namespace atl::api
