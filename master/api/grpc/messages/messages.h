#pragma once

#include <optional>

#include "absl/status/statusor.h"
#include "atoll/v1/atoll.pb.h"
#include "common/rdf/write/result_writer.h"
#include "master/service/service.h"

// Translates between the types of Service and the public API's messages. A value that no release
// has defined is InvalidArgument in a request, and the default in a response.
namespace atl::api {

v1::QueryRequest ToMessage(const QueryRequest& request);
absl::StatusOr<QueryRequest> FromMessage(const v1::QueryRequest& message);
absl::StatusOr<std::optional<ResultFormat>> FromMessage(v1::ResultFormat format);

v1::ResultHeader ToMessage(const ResultHeader& header);
ResultHeader FromMessage(const v1::ResultHeader& message);

v1::UpdateRequest ToMessage(const UpdateRequest& request);
absl::StatusOr<UpdateRequest> FromMessage(const v1::UpdateRequest& message);

v1::UpdateResponse ToMessage(const UpdateSummary& summary);
UpdateSummary FromMessage(const v1::UpdateResponse& message);

v1::DumpRequest ToMessage(const DumpRequest& request);
absl::StatusOr<DumpRequest> FromMessage(const v1::DumpRequest& message);

// The request that comes from a message has none of its functions.
v1::LoadOptions ToMessage(const LoadRequest& request);
absl::StatusOr<LoadRequest> FromMessage(const v1::LoadOptions& message);

v1::Document ToMessage(const DocumentInfo& info);
absl::StatusOr<DocumentInfo> FromMessage(const v1::Document& message);

v1::LoadProgress ToMessage(const LoadProgress& progress);
LoadProgress FromMessage(const v1::LoadProgress& message);

v1::LoadSummary ToMessage(const LoadSummary& summary);
LoadSummary FromMessage(const v1::LoadSummary& message);

v1::Cover ToMessage(CoverKind cover);
absl::StatusOr<std::optional<CoverKind>> FromMessage(v1::Cover cover);

v1::RepartitionProgress ToMessage(const RepartitionProgress& progress);
RepartitionProgress FromMessage(const v1::RepartitionProgress& message);

v1::StatusResponse ToMessage(const StoreStatus& status);
StoreStatus FromMessage(const v1::StatusResponse& message);

}  // namespace atl::api
