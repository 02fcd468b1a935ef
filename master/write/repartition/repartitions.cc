#include "master/write/repartition/repartitions.h"

#include "absl/strings/str_join.h"
#include "common/base/status.h"
#include "master/write/repartition/migration.h"

namespace atl {
namespace {

// For every new slave to answer.
constexpr std::chrono::seconds kGatheringTime(5);

constexpr absl::Duration kReportInterval = absl::Milliseconds(50);

}  // namespace

absl::Status Repartitions::Run(const RepartitionRequest& request, const LinkWeights& weights,
                               const Cancellation& cancellation,
                               absl::FunctionRef<void(uint64_t)> on_moved) {
  if (request.slave_count)
    return absl::InvalidArgumentError(
        "this store's slaves are processes of their own; give --slaves their addresses");
  {
    const std::lock_guard lock(mutex_);
    if (progress_)
      return absl::FailedPreconditionError(
          "another repartition is running; wait for it, or cancel it");
    progress_.emplace();
  }
  absl::Status status = Migrate(request, weights, cancellation, on_moved);
  context_.cluster.AwaitTidy();
  SetProgress(std::nullopt);
  return status;
}

// If it fails, nothing has the new layout any more, and so the slaves delete what they have of it.
absl::Status Repartitions::Migrate(const RepartitionRequest& request, const LinkWeights& weights,
                                   const Cancellation& cancellation,
                                   absl::FunctionRef<void(uint64_t)> on_moved) {
  const CoverKind cover = request.cover.value_or(context_.catalog.current()->cover());
  const size_t hops = request.hops.value_or(context_.catalog.current()->record.hops());
  if (hops > kMostHops) return absl::InvalidArgumentError(Cat("--hops can be 0 to ", kMostHops));
  if (request.by_workload && cover != CoverKind::kMinCut)
    return absl::InvalidArgumentError("--by-workload weighs the links of --cover mincut");
  if (request.by_workload && weights.empty()) {
    return absl::FailedPreconditionError(
        "no query that follows a link has been recorded; queries are recorded while --spare-space "
        "is above 0");
  }
  const ClusterLayout& old = context_.cluster.roster().layout();
  const std::vector<std::string>& slaves = request.slaves.empty() ? old.slaves : request.slaves;
  const size_t replicas = request.replicas.value_or(old.replicas);
  RETURN_IF_ERROR(CheckLayout(slaves, replicas));
  RETURN_IF_ERROR(context_.cluster.roster().Assemble().status());
  ASSIGN_OR_RETURN(const std::shared_ptr<const StoreVersion> blank,
                   context_.cluster.BeginLayout(slaves, replicas));
  Roster& roster = context_.cluster.RosterOf(*blank);
  RETURN_IF_ERROR(roster.AwaitAll(kGatheringTime));
  ASSIGN_OR_RETURN(WriteTeam team, WriteTeam::Assemble(roster));
  std::optional<RepartitionProgress::Phase> phase;
  absl::Time due;
  const auto report = [&](const RepartitionProgress& now) {
    SetProgress(now);
    on_moved(now.statements);
    if (std::exchange(phase, now.phase) == now.phase && absl::Now() < due) return;
    due = absl::Now() + kReportInterval;
    if (request.progress) request.progress(now);
  };
  ASSIGN_OR_RETURN(VersionScan source, VersionScan::Open(context_.catalog, context_.cluster));
  return Migration(context_, cancellation, report, std::move(team), *blank, std::move(source))
      .Run(cover, hops, weights);
}

std::optional<RepartitionProgress> Repartitions::progress() const {
  const std::lock_guard lock(mutex_);
  return progress_;
}

void Repartitions::SetProgress(std::optional<RepartitionProgress> progress) {
  const std::lock_guard lock(mutex_);
  progress_ = progress;
}

std::string DescribeRepartition(const RepartitionRequest& request) {
  std::vector<std::string> options;
  if (request.cover) options.push_back(Cat("--cover ", CoverName(*request.cover)));
  if (!request.slaves.empty())
    options.push_back(Cat("--slaves ", absl::StrJoin(request.slaves, ",")));
  if (request.replicas) options.push_back(Cat("--replicas ", *request.replicas));
  if (request.hops) options.push_back(Cat("--hops ", *request.hops));
  if (request.by_workload) options.emplace_back("--by-workload");
  return absl::StrJoin(options, " ");
}

}  // namespace atl
