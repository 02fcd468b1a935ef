#include "tests/cluster/test_cluster.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "common/base/status.h"
#include "common/rdf/read/sources.h"
#include "tests/cluster/conditions.h"

namespace atl::test {

std::string ToString(const ClusterOptions& options) {
  const Tuning& tuning = options.master.tuning;
  return Cat(
      options.slaves, options.transport == Transport::kGrpc ? " gRPC" : " embedded", " slaves, ",
      options.master.replicas.value_or(1), " replicas, cover ", CoverName(options.cover),
      options.master.union_default_graph ? ", union default graph" : "", ", batch_rows ",
      tuning.batch_rows, ", page_rows ", tuning.page_rows, ", credit_window ", tuning.credit_window,
      ", chunk_bytes ", tuning.chunk_bytes, ", sort_run_rows ", tuning.sort_run_rows,
      ", operator_bytes ", tuning.operator_bytes, ", logged_quads ", tuning.logged_quads,
      ", checkpoint_quads ", tuning.checkpoint_quads, ", quiet_milliseconds ",
      tuning.quiet_milliseconds, ", spare bytes ", options.master.spare.budget_bytes.value_or(0),
      " for ", options.master.spare.kinds.value_or(kEverySpareKind).to_string(), ", hops ",
      options.hops);
}

absl::StatusOr<std::unique_ptr<TestCluster>> TestCluster::Start(
    const ClusterOptions& options, const std::vector<Upload>& uploads) {
  std::unique_ptr<TestCluster> cluster(new TestCluster(options));
  RETURN_IF_ERROR(cluster->Restart());
  if (options.hops > 0) {
    Cancellation cancellation;
    RETURN_IF_ERROR(cluster->service().Repartition({.hops = options.hops}, cancellation).status());
  }
  for (const Upload& upload : uploads) RETURN_IF_ERROR(cluster->Load(upload).status());
  return cluster;
}

absl::Status TestCluster::Restart(bool slaves_first) {
  if (slaves_first) slaves_.clear();
  service_.reset();
  slaves_.clear();
  MasterOptions master = options_.master;
  master.directory = folder_.path() / "master";
  if (options_.transport == Transport::kGrpc) return StartOverGrpc(master);
  ASSIGN_OR_RETURN(service_, StartEmbedded(master, options_.slaves));
  return absl::OkStatus();
}

absl::StatusOr<std::vector<std::string>> TestCluster::StartSlaves(size_t count) {
  std::vector<std::string> addresses;
  for (size_t i = 0; i < count; ++i) {
    if (i == slaves_.size()) {
      ASSIGN_OR_RETURN(slaves_.emplace_back(),
                       StartSlave(folder_.path() / Cat("slave-", i), "127.0.0.1:0",
                                  options_.master.memory_bytes));
    }
    addresses.push_back(Cat("127.0.0.1:", slaves_[i]->port()));
  }
  return addresses;
}

absl::Status TestCluster::Repartition(CoverKind cover, size_t slaves, size_t replicas) {
  RepartitionRequest request = {.cover = cover, .replicas = replicas};
  if (options_.transport == Transport::kGrpc) {
    ASSIGN_OR_RETURN(request.slaves, StartSlaves(slaves));
  } else {
    request.slave_count = slaves;
  }
  Cancellation cancellation;
  RETURN_IF_ERROR(service_->Repartition(request, cancellation).status());
  options_.cover = cover;
  options_.slaves = slaves;
  options_.master.replicas = replicas;
  return absl::OkStatus();
}

absl::StatusOr<SpareStatus> TestCluster::AwaitOptimiser() {
  SpareStatus spare;
  const bool settled = Eventually([&] {
    spare = service_->GetStatusWithUsage().value().spare.value_or(SpareStatus());
    return spare.settled;
  });
  if (settled) return spare;
  return absl::DeadlineExceededError("the space optimiser does not settle");
}

absl::Status TestCluster::StartOverGrpc(MasterOptions master) {
  ASSIGN_OR_RETURN(master.slaves, StartSlaves(options_.slaves));
  ASSIGN_OR_RETURN(service_, StartMaster(master));
  const bool up = Eventually([&] {
    const absl::StatusOr<StoreStatus> status = service_->GetStatus();
    return status.ok() && std::ranges::all_of(status->slaves, &SlaveStatus::up);
  });
  return up ? absl::OkStatus() : absl::UnavailableError("the slaves did not all come up");
}

absl::StatusOr<LoadSummary> LoadInto(Service& service, const Upload& upload,
                                     std::optional<CoverKind> cover) {
  return LoadInto(service, upload, LoadRequest{.cover = cover});
}

absl::StatusOr<LoadSummary> LoadInto(Service& service, const Upload& upload, LoadRequest request) {
  request.graph = upload.graph;
  request.existing = upload.existing;
  size_t given = 0;
  request.next_document = [&]() -> absl::StatusOr<std::optional<Document>> {
    if (given == upload.documents.size()) return std::optional<Document>();
    const TextDocument& document = upload.documents[given++];
    return std::optional(Document{document.info, std::make_unique<StringSource>(document.text)});
  };
  Cancellation cancellation;
  return service.Load(request, cancellation);
}

absl::StatusOr<Answer> TestCluster::Query(QueryRequest request) {
  request.timeout = std::min(request.timeout, kPatience);
  Cancellation cancellation;
  AnswerCollector collector;
  RETURN_IF_ERROR(service_->Query(request, cancellation, collector));
  return collector.Take();
}

absl::StatusOr<UpdateSummary> TestCluster::Update(UpdateRequest request) {
  request.timeout = std::min(request.timeout, kPatience);
  Cancellation cancellation;
  return service_->Update(request, cancellation);
}

absl::StatusOr<Answer> TestCluster::Dump(const GraphSet& graphs) {
  Cancellation cancellation;
  AnswerCollector collector;
  RETURN_IF_ERROR(service_->Dump(graphs, cancellation, collector));
  return collector.Take();
}

}  // namespace atl::test
