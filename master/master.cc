#include "master/master.h"

#include "absl/synchronization/notification.h"
#include "common/base/status.h"
#include "common/base/threads/large_stack.h"
#include "common/base/version.h"
#include "common/kv/data_directory.h"
#include "master/monitor/watching.h"
#include "master/optimiser/optimiser.h"
#include "master/query/coordinator.h"
#include "master/write/commit/upkeep.h"
#include "master/write/repartition/repartitions.h"
#include "master/write/writes.h"

namespace atl {
namespace {

// Percentages of --memory. The rest is for the dictionary's filters, buffers and the program
// itself.
constexpr size_t kWorkShare = 45;
constexpr size_t kTextCacheShare = 30;
constexpr size_t kDatabaseShare = 10;

constexpr std::chrono::milliseconds kTick(50);

template <typename Work>
auto OnLargeStack(Work work) {
  decltype(work()) result;
  RunOnLargeStack([&] { result = work(); });
  return result;
}

class MasterNode final : public Master {
 public:
  MasterNode(MasterOptions options, std::unique_ptr<DataDirectory> directory,
             std::unique_ptr<Catalog> catalog, std::unique_ptr<Transport> transport)
      : options_(std::move(options)),
        directory_(std::move(directory)),
        catalog_(std::move(catalog)),
        workspace_(options_.memory_bytes / 100 * kWorkShare, directory_->scratch()),
        cluster_(*catalog_, std::move(transport), options_.tuning),
        coordinator_(*catalog_, cluster_, workspace_, options_),
        queue_({*catalog_, cluster_, workspace_, options_.tuning}),
        writes_(queue_, coordinator_, options_),
        repartitions_({*catalog_, cluster_, workspace_, options_.tuning}),
        upkeep_(*catalog_, cluster_, queue_, options_.tuning, options_.retention),
        monitor_(catalog_->current()->record.epoch(), options_.request_log),
        meter_(directory_->path(), options_.memory_bytes) {
    cluster_.Start(coordinator_);
    optimiser_ =
        std::make_unique<Optimiser>(*catalog_, cluster_, coordinator_, workspace_, options_);
    clock_ = std::thread([this] { KeepTime(); });
  }

  ~MasterNode() override {
    optimiser_->Stop();
    upkeep_.Finish();
    stopping_.Notify();
    clock_.join();
    cluster_.Stop();
    workspace_.scheduler.Join();
  }

  absl::Status Query(const QueryRequest& request, Cancellation& cancellation,
                     ResultSink& sink) override {
    Monitor::Request entry(monitor_, RequestKind::kQuery, request.text, request.tracking,
                           cancellation);
    WatchedSink watched(sink, entry);
    absl::Status status =
        OnLargeStack([&] { return coordinator_.Query(request, cancellation, watched); });
    entry.End(status);
    return status;
  }

  absl::StatusOr<QueryProfile> Explain(const QueryRequest& request, Insight insight,
                                       Cancellation& cancellation) override {
    const auto kind = insight == Insight::kPlan ? RequestKind::kExplain : RequestKind::kProfile;
    Monitor::Request entry(monitor_, kind, request.text, request.tracking, cancellation);
    absl::StatusOr<QueryProfile> profile =
        OnLargeStack([&] { return coordinator_.Explain(request, insight, cancellation); });
    if (profile.ok()) {
      profile->id = entry.id();
      entry.SetRows(profile->rows);
    }
    entry.End(profile.status());
    return profile;
  }

  absl::Status Dump(const GraphSet& graphs, Cancellation& cancellation, ResultSink& sink) override {
    return DumpTracked({graphs}, cancellation, sink);
  }

  absl::Status DumpTracked(const DumpRequest& request, Cancellation& cancellation,
                           ResultSink& sink) override {
    const std::string text = DescribeGraphs(request.graphs);
    Monitor::Request entry(monitor_, RequestKind::kDump, text, request.tracking, cancellation);
    WatchedSink watched(sink, entry);
    absl::Status status =
        OnLargeStack([&] { return coordinator_.Dump(request, cancellation, watched); });
    entry.End(status);
    return status;
  }

  absl::StatusOr<LoadSummary> Load(const LoadRequest& request,
                                   Cancellation& cancellation) override {
    Monitor::Request entry(monitor_, RequestKind::kLoad, "", request.tracking, cancellation);
    const LoadRequest watched = WatchLoad(request, entry);
    absl::StatusOr<LoadSummary> summary =
        OnLargeStack([&] { return writes_.Load(watched, cancellation); });
    if (summary.ok()) entry.SetRows(summary->statements);
    entry.End(summary.status());
    return summary;
  }

  absl::StatusOr<UpdateSummary> Update(const UpdateRequest& request,
                                       Cancellation& cancellation) override {
    Monitor::Request entry(monitor_, RequestKind::kUpdate, request.text, request.tracking,
                           cancellation);
    absl::StatusOr<UpdateSummary> summary =
        OnLargeStack([&] { return writes_.Update(request, cancellation); });
    if (summary.ok()) entry.SetRows(summary->added + summary->removed);
    entry.End(summary.status());
    return summary;
  }

  absl::StatusOr<StoreStatus> Repartition(const RepartitionRequest& request,
                                          Cancellation& cancellation) override {
    const std::string text = DescribeRepartition(request);
    Monitor::Request entry(monitor_, RequestKind::kRepartition, text, request.tracking,
                           cancellation);
    const LinkWeights weights =
        request.by_workload ? WeighLinks(optimiser_->LinkCosts()) : LinkWeights();
    absl::Status status = repartitions_.Run(request, weights, cancellation,
                                            [&](uint64_t moved) { entry.SetRows(moved); });
    if (status.ok()) {
      status = At("the store is repartitioned, but its copies for --hops are not built yet",
                  optimiser_->AwaitHops(cancellation));
    }
    entry.End(status);
    RETURN_IF_ERROR(status);
    ASSIGN_OR_RETURN(StoreStatus done, GetStatus());
    RETURN_IF_ERROR(ConfineStatus(request.access, done));
    return done;
  }

  absl::StatusOr<StoreStatus> GetStatus() override {
    const std::shared_ptr<const StoreVersion> version = catalog_->current();
    return StatusOf(*version, cluster_.Status(*version));
  }

  absl::StatusOr<StoreStatus> GetStatusWithUsage() override {
    const std::shared_ptr<const StoreVersion> version = catalog_->current();
    StoreStatus status = StatusOf(*version, cluster_.StatusWithUsage(*version));
    status.release = ReleaseVersion();
    if (SpareStatus spare = optimiser_->Status(); spare.budget_bytes > 0 || spare.hops > 0)
      status.spare = std::move(spare);
    NodeUsage& own = status.master.emplace(meter_.Read());
    own.running_queries = monitor_.CountRunning();
    own.queries = workspace_.totals.queries;
    own.sent_rows = workspace_.totals.sent_rows;
    own.sent_bytes = workspace_.totals.sent_bytes;
    own.shared_process = options_.shares_process;
    for (SlaveStatus& slave : status.slaves) {
      if (slave.usage) slave.usage->shared_process = options_.shares_process;
    }
    return status;
  }

  absl::StatusOr<SpareStatus> SetSpareSpace(const SpareSettings& settings) override {
    return optimiser_->Set(settings);
  }

  absl::Status ConfineStatus(const Access& access, StoreStatus& status) override {
    // The structures and their sizes tell of the triples in them.
    if (status.spare && !access.trusted() && catalog_->current()->record.labelled()) {
      status.spare->structures.clear();
      status.spare->used_bytes = 0;
    }
    return coordinator_.ConfineStatus(access, status);
  }

  absl::StatusOr<Activity> GetActivity() override { return monitor_.List(); }
  absl::Status Cancel(RequestId id) override { return monitor_.Cancel(id); }
  absl::StatusOr<TotalsByKind> GetTotals() override { return monitor_.Totals(); }
  absl::StatusOr<Prefixes> GetPrefixes() override { return *catalog_->current()->prefixes; }

  absl::Status AwaitSlaves() override {
    cluster_.roster().AwaitStart();
    return cluster_.roster().Assemble().status();
  }

  void FinishUpkeep() override { upkeep_.FinishAll(); }

 private:
  StoreStatus StatusOf(const StoreVersion& version, std::vector<SlaveStatus> slaves) const {
    return {.triples = version.triples(),
            .terms = version.dictionary.terms,
            .version = version.record.version(),
            .cover = version.cover(),
            .slaves = std::move(slaves),
            .replicas = version.layout->replicas,
            .repartition = repartitions_.progress()};
  }

  void KeepTime() {
    while (!stopping_.WaitForNotificationWithTimeout(absl::FromChrono(kTick))) {
      coordinator_.EndOverdue();
      queue_.EndOverdue();
      cluster_.Tend();
    }
  }

  MasterOptions options_;
  std::unique_ptr<DataDirectory> directory_;
  std::unique_ptr<Catalog> catalog_;
  Workspace workspace_;
  Cluster cluster_;
  Coordinator coordinator_;
  WriteQueue queue_;
  Writes writes_;
  Repartitions repartitions_;
  Upkeep upkeep_;
  std::unique_ptr<Optimiser> optimiser_;  // It starts after the cluster.
  Monitor monitor_;
  UsageMeter meter_;
  absl::Notification stopping_;
  std::thread clock_;
};

absl::StatusOr<std::unique_ptr<Master>> Open(const MasterOptions& options,
                                             std::unique_ptr<Transport> transport,
                                             bool keeps_slaves) {
  RETURN_IF_ERROR(CheckLayout(options.slaves, options.replicas.value_or(1)));
  ASSIGN_OR_RETURN(std::unique_ptr<DataDirectory> directory,
                   DataDirectory::Claim(options.directory, "master"));
  RETURN_IF_ERROR(RequestLog::CheckWritable(options.request_log));
  const size_t percent = options.memory_bytes / 100;
  ASSIGN_OR_RETURN(
      std::unique_ptr<Catalog> catalog,
      Catalog::Open(options.directory / "catalog", {options.slaves, options.replicas, keeps_slaves},
                    percent * kDatabaseShare, percent * kTextCacheShare));
  return std::make_unique<MasterNode>(options, std::move(directory), std::move(catalog),
                                      std::move(transport));
}

}  // namespace

absl::StatusOr<std::unique_ptr<Master>> Master::Start(const MasterOptions& options,
                                                      std::unique_ptr<Transport> transport) {
  return Open(options, std::move(transport), false);
}

absl::StatusOr<std::unique_ptr<Master>> Master::Resume(const MasterOptions& options,
                                                       std::unique_ptr<Transport> transport) {
  return Open(options, std::move(transport), true);
}

}  // namespace atl
