#pragma once

#include <condition_variable>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "common/exec/tuning.h"
#include "common/net/transport.h"
#include "master/cluster/catalog.h"
#include "master/service/service.h"

namespace atl {

// Hears from the slaves, under LinkHandler's rules.
class ClusterListener {
 public:
  virtual ~ClusterListener() = default;
  virtual void OnFrame(const std::shared_ptr<Link>& link, Frame frame) = 0;

  // Frames from or to the shard may have been lost. `reason` names its slave.
  virtual void OnShardLost(ShardId shard, const absl::Status& reason) = 0;

  virtual bool Expects(ShardId shard) = 0;
};

// For each shard, its link, or null if it was not asked for.
using ShardLinks = std::vector<std::shared_ptr<Link>>;

// Keeps a link to each slave, and brings a slave that returns up to date before anything uses it.
// Thread-safe.
class Cluster : private LinkHandler {
 public:
  Cluster(Catalog& catalog, std::unique_ptr<Transport> transport, const Tuning& tuning);
  ~Cluster() override { Stop(); }

  void Start(ClusterListener& listener);

  // When it returns, the listener is not running and never will.
  void Stop();

  // Gives a slave that is down a moment to return, then fails with Unavailable.
  absl::StatusOr<ShardLinks> Reach(const std::vector<bool>& wanted);
  absl::StatusOr<ShardLinks> ReachAll() { return Reach(std::vector<bool>(slaves_.size(), true)); }

  bool AllUp() const;

  // Commits a write that was prepared over `links`. A slave that then fails to apply it is dropped,
  // and applies it when it returns. `terms` may be null.
  absl::Status Commit(const PreparedWrite& write, DictionaryWriter* terms, const ShardLinks& links);

  // The share of the Prepare under way that the slaves have done.
  void ResetProgress();
  double MeanProgress() const;

  // Call it often. Sends what is queued, and lets the slaves drop the versions that no query uses.
  void Tend();

  // Puts the slave's name to its failure.
  absl::Status Blame(ShardId shard, const absl::Status& status) const;

  std::vector<SlaveStatus> Status(const StoreVersion& version) const;

  // The same, with the usage of the slaves that are up: see Service::GetStatusWithUsage.
  std::vector<SlaveStatus> StatusWithUsage(const StoreVersion& version);

  Transport& transport() { return *transport_; }
  size_t size() const { return slaves_.size(); }

 private:
  struct Slave {
    std::string address;
    std::shared_ptr<Link> link;
    bool up = false;
    std::string problem = "it has not answered yet";
    uint64_t thousandths_prepared = 0;
    NodeUsage usage;  // As it last answered.
  };

  void OnFrame(const std::shared_ptr<Link>& link, Frame frame) override;
  void OnClosed(const std::shared_ptr<Link>& link, const absl::Status& reason) override;
  bool Expects(const Link& link) override;

  ShardLinks CurrentLinks() const;
  absl::Status TakeUsage(ShardId shard, PendingReply& reply);
  std::optional<ShardId> ShardOn(const Link& link) const;
  void Supervise(ShardId shard);
  absl::Status Greet(ShardId shard, const std::shared_ptr<Link>& link);
  absl::Status CatchUp(ShardId shard, Link& link);

  Catalog& catalog_;
  std::unique_ptr<Transport> transport_;
  Tuning tuning_;
  ClusterListener* listener_ = nullptr;
  std::vector<std::thread> supervisors_;
  std::mutex committing_;  // Keeps a slave's catching up apart from commits.

  mutable std::mutex mutex_;  // Guards the rest, except the slaves' addresses.
  std::condition_variable changed_;
  std::vector<Slave> slaves_;
  size_t waiting_ = 0;
  bool stopping_ = false;
};

}  // namespace atl
