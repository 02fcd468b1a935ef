#pragma once

#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "master/master.h"
#include "slave/slave.h"
#include "tests/cluster/saboteur.h"
#include "tests/cluster/test_cluster.h"

namespace atl::test {

// A master and slaves in this process, which a test stops, starts and sabotages one by one. The
// store holds rings of resources, and the cluster knows which.
class ShakyCluster {
 public:
  using Names = std::vector<std::string>;

  static constexpr size_t kRingLength = 60;

  // Stops the one before. It does not wait for the slaves.
  absl::Status StartMaster(const Names& slaves, std::optional<size_t> replicas = std::nullopt);
  void StopMaster() { master_.reset(); }
  Master& master() { return *master_; }

  // One that runs is restarted.
  absl::Status StartSlaves(const Names& names);
  void StopSlave(const std::string& name) { slaves_.erase(name); }
  void WipeSlave(const std::string& name);
  Slave& slave(const std::string& name) { return *slaves_.at(name); }
  Sabotage& sabotage(const std::string& name) { return sabotages_[name]; }

  std::filesystem::path FolderOf(const std::string& node) const { return folder_.path() / node; }
  size_t CountReplicas(const std::string& slave) const;
  std::unique_ptr<atl::Transport> MakeTransport() { return network_.MakeTransport(); }

  // A load is a checkpoint, and the others go through the log. They are for one thread at a time.
  absl::Status LoadRing();
  absl::Status InsertRing();
  absl::Status DeleteOldestRing();

  // Fails unless a join across the slaves finds just the rings that were acknowledged.
  absl::Status CheckRings();

  absl::Status AwaitAllUp();
  absl::Status Repartition(const RepartitionRequest& request);

 private:
  absl::Status Update(std::string_view text);

  ScratchFolder folder_;
  LocalNetwork network_;
  std::map<std::string, Sabotage> sabotages_;
  std::map<std::string, std::unique_ptr<Slave>> slaves_;
  std::unique_ptr<Master> master_;
  std::set<size_t> rings_;
  size_t last_ring_ = 0;
};

}  // namespace atl::test
