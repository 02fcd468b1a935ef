#include "tests/cluster/shaky_cluster.h"

#include <algorithm>

#include "common/base/status.h"
#include "tests/cluster/conditions.h"

namespace atl::test {
namespace {

constexpr size_t kSlaveBytes = 64 << 20;

// Fewer statements than this go through the log.
constexpr size_t kLoggedQuads = 256;

std::string Ring(size_t ring) {
  std::string text;
  for (size_t i = 0; i < ShakyCluster::kRingLength; ++i) {
    const std::string subject = Cat(":r", ring, "x", i);
    text += Cat(subject, " :next :r", ring, "x", (i + 1) % ShakyCluster::kRingLength, " ; :ring ",
                ring, " .\n");
  }
  return text;
}

}  // namespace

absl::Status ShakyCluster::StartMaster(const Names& slaves, std::optional<size_t> replicas) {
  StopMaster();
  const MasterOptions options = {.directory = FolderOf("master"),
                                 .slaves = slaves,
                                 .tuning = {.batch_rows = 8,
                                            .page_rows = 8,
                                            .logged_quads = kLoggedQuads,
                                            .quiet_milliseconds = 3'600'000},
                                 .replicas = replicas};
  ASSIGN_OR_RETURN(master_, Master::Start(options, MakeTransport()));
  return absl::OkStatus();
}

absl::Status ShakyCluster::StartSlaves(const Names& names) {
  for (const std::string& name : names) {
    StopSlave(name);
    ASSIGN_OR_RETURN(
        slaves_[name],
        Slave::Start(FolderOf(name), kSlaveBytes,
                     std::make_unique<Saboteur>(MakeTransport(), sabotages_[name]), name));
  }
  return absl::OkStatus();
}

void ShakyCluster::WipeSlave(const std::string& name) {
  StopSlave(name);
  std::filesystem::remove_all(FolderOf(name));
}

size_t ShakyCluster::CountReplicas(const std::string& slave) const {
  return std::ranges::count_if(
      std::filesystem::directory_iterator(FolderOf(slave)),
      [](const auto& entry) { return entry.path().filename().string().starts_with("shard"); });
}

absl::Status ShakyCluster::LoadRing() {
  RETURN_IF_ERROR(
      LoadInto(*master_, {.documents = {TriG(Ring(++last_ring_))}}, std::nullopt).status());
  rings_.insert(last_ring_);
  return absl::OkStatus();
}

absl::Status ShakyCluster::InsertRing() {
  RETURN_IF_ERROR(Update(Cat("INSERT DATA {", Ring(++last_ring_), "}")));
  rings_.insert(last_ring_);
  return absl::OkStatus();
}

absl::Status ShakyCluster::DeleteOldestRing() {
  if (rings_.empty()) return absl::OkStatus();
  RETURN_IF_ERROR(Update(Cat("DELETE WHERE { ?a :next ?b . ?b :ring ", *rings_.begin(), " }")));
  rings_.erase(rings_.begin());
  return absl::OkStatus();
}

absl::Status ShakyCluster::Update(std::string_view text) {
  Cancellation cancellation;
  return master_->Update({{.text = Cat(kPrefixes, text)}}, cancellation).status();
}

absl::Status ShakyCluster::CheckRings() {
  AnswerCollector sink;
  Cancellation cancellation;
  const std::string text =
      Cat(kPrefixes, "SELECT ?ring (COUNT(*) AS ?n) { ?a :next/:next/:ring ?ring } GROUP BY ?ring");
  RETURN_IF_ERROR(master_->Query({.text = text, .timeout = kPatience}, cancellation, sink));
  ASSIGN_OR_RETURN(const Answer answer, sink.Take());
  std::set<size_t> found;
  for (const auto& row : answer.rows) {
    if (row[1].value != Cat(kRingLength))
      return absl::InternalError(Cat("ring ", row[0].value, " has ", row[1].value, " links"));
    found.insert(std::stoul(row[0].value));
  }
  if (found == rings_) return absl::OkStatus();
  return absl::InternalError(Cat("found ", found.size(), " rings, which are not the ",
                                 rings_.size(), " that were written"));
}

absl::Status ShakyCluster::AwaitAllUp() {
  std::string problem;
  const bool up = Eventually([&] {
    problem.clear();
    const StoreStatus status = master_->GetStatus().value();
    for (const SlaveStatus& slave : status.slaves) problem += slave.problem;
    return std::ranges::all_of(status.slaves, &SlaveStatus::up);
  });
  return up ? absl::OkStatus() : absl::UnavailableError(problem);
}

absl::Status ShakyCluster::Repartition(const RepartitionRequest& request) {
  Cancellation cancellation;
  return master_->Repartition(request, cancellation).status();
}

}  // namespace atl::test
