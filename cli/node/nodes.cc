#include "cli/node/nodes.h"

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <mutex>

#include "common/base/status.h"
#include "common/kv/data_directory.h"
#include "master/master.h"
#include "partition/placement.h"
#include "slave/slave.h"

namespace atl {
namespace {

constexpr std::string_view kEmbeddedRole = "serve";
constexpr size_t kMostDefaultSlaves = 4;

// Both its address and its folder.
std::string EmbeddedName(size_t slave) { return Cat("slave-", slave); }

std::vector<std::string> EmbeddedNames(size_t count) {
  std::vector<std::string> names;
  for (size_t i = 0; i < count; ++i) names.push_back(EmbeddedName(i));
  return names;
}

class Embedded final : public Service {
 public:
  ~Embedded() override {
    if (master_) master_->FinishUpkeep();
    master_.reset();
    for (const auto& slave : slaves_) slave->Retire();
  }

  absl::Status Start(MasterOptions options, std::optional<size_t> slave_count) {
    ASSIGN_OR_RETURN(directory_, DataDirectory::Claim(options.directory, kEmbeddedRole));
    slaves_bytes_ = options.memory_bytes / 3 * 2;
    options.memory_bytes /= 3;
    options.directory /= "master";
    options.shares_process = true;
    options.slaves = EmbeddedNames(slave_count.value_or(std::min(CoreCount(), kMostDefaultSlaves)));
    ASSIGN_OR_RETURN(
        master_, (slave_count ? Master::Start : Master::Resume)(options, network_.MakeTransport()));
    ASSIGN_OR_RETURN(const StoreStatus status, master_->GetStatus());
    RETURN_IF_ERROR(StartSlaves(status.slaves.size()));
    RETURN_IF_ERROR(master_->AwaitSlaves());
    // The slaves are this master's, and they hold all of its store, so any past them is not in use.
    for (size_t i = kMaxShards; i > slaves_.size(); --i) {
      const std::filesystem::path unused = directory_->path() / EmbeddedName(i - 1);
      std::error_code ignored;
      if (DataDirectory::RoleOf(unused)) std::filesystem::remove_all(unused, ignored);
    }
    return absl::OkStatus();
  }

  absl::Status Query(const QueryRequest& request, Cancellation& cancellation,
                     ResultSink& sink) override {
    return master_->Query(request, cancellation, sink);
  }
  absl::StatusOr<QueryProfile> Explain(const QueryRequest& request, Insight insight,
                                       Cancellation& cancellation) override {
    return master_->Explain(request, insight, cancellation);
  }
  absl::StatusOr<LoadSummary> Load(const LoadRequest& request,
                                   Cancellation& cancellation) override {
    return master_->Load(request, cancellation);
  }
  absl::StatusOr<UpdateSummary> Update(const UpdateRequest& request,
                                       Cancellation& cancellation) override {
    return master_->Update(request, cancellation);
  }
  absl::Status Dump(const GraphSet& graphs, Cancellation& cancellation, ResultSink& sink) override {
    return master_->Dump(graphs, cancellation, sink);
  }
  absl::Status DumpTracked(const DumpRequest& request, Cancellation& cancellation,
                           ResultSink& sink) override {
    return master_->DumpTracked(request, cancellation, sink);
  }
  absl::StatusOr<StoreStatus> Repartition(const RepartitionRequest& request,
                                          Cancellation& cancellation) override {
    if (!request.slaves.empty())
      return absl::InvalidArgumentError(
          "this store's slaves run in its own process; give --slaves a count");
    RepartitionRequest named = request;
    if (const std::optional<size_t> count = std::exchange(named.slave_count, std::nullopt)) {
      if (*count == 0 || *count > kMaxShards)
        return absl::InvalidArgumentError(Cat("a cluster has 1 to ", kMaxShards, " slaves"));
      RETURN_IF_ERROR(StartSlaves(*count));
      named.slaves = EmbeddedNames(*count);
    }
    return master_->Repartition(named, cancellation);
  }
  absl::StatusOr<SpareStatus> SetSpareSpace(const SpareSettings& settings) override {
    return master_->SetSpareSpace(settings);
  }
  absl::StatusOr<StoreStatus> GetStatus() override { return master_->GetStatus(); }
  absl::StatusOr<StoreStatus> GetStatusWithUsage() override {
    return master_->GetStatusWithUsage();
  }
  absl::Status ConfineStatus(const Access& access, StoreStatus& status) override {
    return master_->ConfineStatus(access, status);
  }
  absl::StatusOr<Activity> GetActivity() override { return master_->GetActivity(); }
  absl::Status Cancel(RequestId id) override { return master_->Cancel(id); }
  absl::StatusOr<TotalsByKind> GetTotals() override { return master_->GetTotals(); }
  absl::StatusOr<Prefixes> GetPrefixes() override { return master_->GetPrefixes(); }

 private:
  // Up to `count`. Those that run already keep their share of the memory.
  absl::Status StartSlaves(size_t count) {
    const std::lock_guard lock(mutex_);
    while (slaves_.size() < count) {
      const std::string name = EmbeddedName(slaves_.size());
      ASSIGN_OR_RETURN(std::unique_ptr<Slave> slave,
                       Slave::Start(directory_->path() / name, slaves_bytes_ / count,
                                    network_.MakeTransport(), name));
      slaves_.push_back(std::move(slave));
    }
    return absl::OkStatus();
  }

  std::unique_ptr<DataDirectory> directory_;
  size_t slaves_bytes_ = 0;  // For them all.
  LocalNetwork network_;
  std::mutex mutex_;  // Held to add a slave.
  std::vector<std::unique_ptr<Slave>> slaves_;
  std::unique_ptr<Master> master_;
};

class RemoteSlave final : public SlaveServer {
 public:
  explicit RemoteSlave(std::unique_ptr<Slave> slave) : slave_(std::move(slave)) {}
  ~RemoteSlave() override { slave_->Drain(); }

  int port() const override { return slave_->port(); }

 private:
  std::unique_ptr<Slave> slave_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Service>> StartMaster(const MasterOptions& options,
                                                     const TlsCredentials& tls) {
  return Master::Start(options, MakeGrpcTransport(tls));
}

absl::StatusOr<std::unique_ptr<Service>> StartEmbedded(const MasterOptions& options,
                                                       std::optional<size_t> slave_count) {
  auto embedded = std::make_unique<Embedded>();
  RETURN_IF_ERROR(embedded->Start(options, slave_count));
  return embedded;
}

absl::StatusOr<std::filesystem::path> MakeScratchFolder() {
  const char* parent = std::getenv("TMPDIR");
  if (parent == nullptr || *parent == '\0') parent = "/tmp";
  std::string path = std::filesystem::path(parent) / "atoll-XXXXXX";
  if (mkdtemp(path.data()) != nullptr) return path;
  return absl::ErrnoToStatus(errno, Cat("cannot make a scratch store in ", parent, " (TMPDIR)"));
}

bool HoldsEmbeddedStore(const std::filesystem::path& directory) {
  return DataDirectory::RoleOf(directory) == kEmbeddedRole;
}

absl::StatusOr<std::unique_ptr<SlaveServer>> StartSlave(const std::filesystem::path& directory,
                                                        const std::string& listen_address,
                                                        size_t memory_bytes,
                                                        const TlsCredentials& tls) {
  ASSIGN_OR_RETURN(std::unique_ptr<Slave> slave,
                   Slave::Start(directory, memory_bytes, MakeGrpcTransport(tls), listen_address));
  return std::make_unique<RemoteSlave>(std::move(slave));
}

}  // namespace atl
