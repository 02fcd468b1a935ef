#include "cli/node/nodes.h"

#include <algorithm>
#include <cerrno>
#include <cstdlib>

#include "common/base/status.h"
#include "common/kv/data_directory.h"
#include "master/master.h"
#include "slave/slave.h"

namespace atl {
namespace {

constexpr std::string_view kEmbeddedRole = "serve";
constexpr size_t kMostDefaultSlaves = 4;

// Both its address and its folder.
std::string EmbeddedName(size_t slave) { return Cat("slave-", slave); }

// A store's slaves are counted by their folders, and the master checks the count.
size_t StoredSlaveCount(const std::filesystem::path& directory) {
  size_t count = 0;
  while (DataDirectory::RoleOf(directory / EmbeddedName(count))) ++count;
  return count;
}

class Embedded final : public Service {
 public:
  ~Embedded() override {
    if (master_) master_->FinishUpkeep();
    master_.reset();
    for (const auto& slave : slaves_) {
      if (slave) slave->Retire();
    }
  }

  absl::Status Start(MasterOptions options, std::optional<size_t> slave_count) {
    const std::filesystem::path root = options.directory;
    ASSIGN_OR_RETURN(directory_, DataDirectory::Claim(root, kEmbeddedRole));
    const size_t stored = StoredSlaveCount(root);
    const size_t count =
        slave_count.value_or(stored > 0 ? stored : std::min(CoreCount(), kMostDefaultSlaves));
    const size_t slave_bytes = options.memory_bytes / 3 * 2 / std::max<size_t>(count, 1);
    options.memory_bytes /= 3;
    options.directory = root / "master";
    options.shares_process = true;
    options.slaves.clear();
    for (size_t i = 0; i < count; ++i) options.slaves.push_back(EmbeddedName(i));
    ASSIGN_OR_RETURN(master_, Master::Start(options, network_.MakeTransport()));
    for (const std::string& name : options.slaves) {
      ASSIGN_OR_RETURN(slaves_.emplace_back(),
                       Slave::Start(root / name, slave_bytes, network_.MakeTransport(), name));
    }
    RETURN_IF_ERROR(master_->AwaitSlaves());
    // The slaves are this master's, and it has accepted the count, so any slave past it is empty.
    for (size_t i = count; i < stored; ++i) {
      std::error_code ignored;
      std::filesystem::remove_all(root / EmbeddedName(i), ignored);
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
    return master_->Repartition(request, cancellation);
  }
  absl::StatusOr<StoreStatus> GetStatus() override { return master_->GetStatus(); }
  absl::StatusOr<StoreStatus> GetStatusWithUsage() override {
    return master_->GetStatusWithUsage();
  }
  absl::StatusOr<Activity> GetActivity() override { return master_->GetActivity(); }
  absl::Status Cancel(RequestId id) override { return master_->Cancel(id); }
  absl::StatusOr<TotalsByKind> GetTotals() override { return master_->GetTotals(); }
  absl::StatusOr<Prefixes> GetPrefixes() override { return master_->GetPrefixes(); }

 private:
  std::unique_ptr<DataDirectory> directory_;
  LocalNetwork network_;
  std::vector<std::unique_ptr<Slave>> slaves_;
  std::unique_ptr<Master> master_;
};

class RemoteSlave final : public SlaveServer {
 public:
  explicit RemoteSlave(std::unique_ptr<Slave> slave) : slave_(std::move(slave)) {}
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
