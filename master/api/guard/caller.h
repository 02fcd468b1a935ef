#pragma once

#include "master/api/guard/guard.h"
#include "master/service/service.h"

namespace atl {

// The store as one request may use it. Its queries and dumps wait for admission, its writes need
// their role, and it sees only the requests under its own name and none of the space optimiser's
// structures, unless it is an admin. A drain waits until it is destroyed.
class Caller final : public Service {
 public:
  Caller(const Caller&) = delete;
  Caller& operator=(const Caller&) = delete;
  ~Caller() override { guard_.Leave(); }

  const Identity& identity() const { return identity_; }

  // For a further action of rules.h, which the request turns out to take.
  absl::Status Authorise(std::string_view action) { return guard_.Authorise(identity_, action); }

  absl::Status Query(const QueryRequest& request, Cancellation& cancellation,
                     ResultSink& sink) override;
  absl::StatusOr<QueryProfile> Explain(const QueryRequest& request, Insight insight,
                                       Cancellation& cancellation) override;
  absl::Status Dump(const GraphSet& graphs, Cancellation& cancellation, ResultSink& sink) override;
  absl::Status DumpTracked(const DumpRequest& request, Cancellation& cancellation,
                           ResultSink& sink) override;
  absl::StatusOr<LoadSummary> Load(const LoadRequest& request, Cancellation& cancellation) override;
  absl::StatusOr<UpdateSummary> Update(const UpdateRequest& request,
                                       Cancellation& cancellation) override;
  absl::StatusOr<StoreStatus> Repartition(const RepartitionRequest& request,
                                          Cancellation& cancellation) override;
  absl::StatusOr<SpareStatus> SetSpareSpace(const SpareSettings& settings) override;
  absl::StatusOr<Activity> GetActivity() override;

  absl::Status Cancel(RequestId id) override { return store_.Cancel(id); }
  absl::StatusOr<StoreStatus> GetStatus() override { return Confined(store_.GetStatus()); }
  absl::StatusOr<StoreStatus> GetStatusWithUsage() override {
    return Confined(store_.GetStatusWithUsage());
  }
  absl::StatusOr<TotalsByKind> GetTotals() override { return store_.GetTotals(); }
  absl::StatusOr<Prefixes> GetPrefixes() override { return store_.GetPrefixes(); }

 private:
  friend class Guard;

  Caller(Guard& guard, const Identity& identity)
      : guard_(guard), store_(guard.store_), identity_(identity) {}

  // Calls run(request), under this caller's name and with its authorisations.
  template <typename Request, typename Run>
  auto Signed(const Request& request, Run run);

  // The same, once it is the query's turn, and with what is left of its timeout.
  template <typename Run>
  auto Admitted(const QueryRequest& request, Cancellation& cancellation, Run run);

  absl::StatusOr<StoreStatus> Confined(absl::StatusOr<StoreStatus> status);

  Guard& guard_;
  Service& store_;
  const Identity& identity_;
};

}  // namespace atl
