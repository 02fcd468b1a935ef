#include "master/api/guard/caller.h"

#include <algorithm>

#include "absl/cleanup/cleanup.h"
#include "common/base/status.h"

namespace atl {

template <typename Request, typename Run>
auto Caller::Signed(const Request& request, Run run) {
  if (!guard_.has_tokens()) return run(request);
  Request copy = request;
  copy.tracking.caller = identity_.name;
  copy.access.granted = identity_.authorisations;
  return run(copy);
}

template <typename Run>
auto Caller::Admitted(const QueryRequest& request, Cancellation& cancellation, Run run) {
  const absl::StatusOr<absl::Duration> waited =
      guard_.admission_.Enter(request.timeout, cancellation);
  if (!waited.ok()) return decltype(run(request))(waited.status());
  const absl::Cleanup leave = [this] { guard_.admission_.Leave(); };
  if (*waited == absl::ZeroDuration()) return Signed(request, run);
  QueryRequest late = request;
  late.timeout = std::max(absl::Trunc(request.timeout - *waited, absl::Milliseconds(1)),
                          absl::Milliseconds(1));
  return Signed(late, run);
}

absl::Status Caller::Query(const QueryRequest& request, Cancellation& cancellation,
                           ResultSink& sink) {
  return Admitted(request, cancellation, [&](const QueryRequest& admitted) {
    return store_.Query(admitted, cancellation, sink);
  });
}

absl::StatusOr<QueryProfile> Caller::Explain(const QueryRequest& request, Insight insight,
                                             Cancellation& cancellation) {
  return Admitted(request, cancellation, [&](const QueryRequest& admitted) {
    return store_.Explain(admitted, insight, cancellation);
  });
}

absl::Status Caller::Dump(const GraphSet& graphs, Cancellation& cancellation, ResultSink& sink) {
  return DumpTracked({graphs}, cancellation, sink);
}

absl::Status Caller::DumpTracked(const DumpRequest& request, Cancellation& cancellation,
                                 ResultSink& sink) {
  RETURN_IF_ERROR(guard_.admission_.Enter(absl::InfiniteDuration(), cancellation).status());
  const absl::Cleanup leave = [this] { guard_.admission_.Leave(); };
  return Signed(request, [&](const DumpRequest& dump) {
    return store_.DumpTracked(dump, cancellation, sink);
  });
}

absl::StatusOr<LoadSummary> Caller::Load(const LoadRequest& request, Cancellation& cancellation) {
  RETURN_IF_ERROR(Authorise("write"));
  return Signed(request, [&](const LoadRequest& load) { return store_.Load(load, cancellation); });
}

absl::StatusOr<UpdateSummary> Caller::Update(const UpdateRequest& request,
                                             Cancellation& cancellation) {
  RETURN_IF_ERROR(Authorise("write"));
  return Signed(request,
                [&](const UpdateRequest& update) { return store_.Update(update, cancellation); });
}

absl::StatusOr<StoreStatus> Caller::Repartition(const RepartitionRequest& request,
                                                Cancellation& cancellation) {
  return Signed(request, [&](const RepartitionRequest& repartition) {
    return store_.Repartition(repartition, cancellation);
  });
}

absl::StatusOr<SpareStatus> Caller::SetSpareSpace(const SpareSettings& settings) {
  StoreStatus status;
  ASSIGN_OR_RETURN(status.spare, store_.SetSpareSpace(settings));
  ASSIGN_OR_RETURN(status, Confined(status));
  return status.spare.value_or(SpareStatus());
}

absl::StatusOr<StoreStatus> Caller::Confined(absl::StatusOr<StoreStatus> status) {
  if (status.ok() && guard_.has_tokens())
    RETURN_IF_ERROR(store_.ConfineStatus({.granted = identity_.authorisations}, *status));
  // Their descriptions quote the queries of others.
  if (status.ok() && status->spare && identity_.role != Role::kAdmin)
    status->spare->structures.clear();
  return status;
}

absl::StatusOr<Activity> Caller::GetActivity() {
  ASSIGN_OR_RETURN(Activity activity, store_.GetActivity());
  if (identity_.role == Role::kAdmin) return activity;
  const auto is_anothers = [&](const RequestRecord& record) {
    return record.caller != identity_.name;
  };
  std::erase_if(activity.running, is_anothers);
  std::erase_if(activity.recent, is_anothers);
  return activity;
}

}  // namespace atl
