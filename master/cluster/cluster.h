#pragma once

#include <condition_variable>
#include <deque>
#include <list>
#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <thread>
#include <vector>

#include "master/cluster/replicas/write_team.h"
#include "master/cluster/supervisor.h"

namespace atl {

// The master's side of the slaves. It keeps the replicas of each layout for as long as some version
// has that layout, and then has the slaves delete them. Thread-safe.
class Cluster {
 public:
  Cluster(Catalog& catalog, std::unique_ptr<Transport> transport, const Tuning& tuning);
  ~Cluster() { Stop(); }

  void Start(ClusterListener& listener);

  // When it returns, the listener is not running and never will.
  void Stop();

  Roster& RosterOf(const StoreVersion& version);
  Roster& roster() { return RosterOf(*catalog_.current()); }

  // Whoever commits must have had the turn since reading the version that the commit follows.
  Turns::Turn TakeTurn() { return joining_.turns.Take(); }

  // Null if the request is cancelled first.
  Turns::Turn TakeTurn(const Cancellation& request) {
    return joining_.turns.TakeUnless([&] { return request.cancelled(); });
  }

  // Commits a write that `team` has prepared. A replica that then fails to apply it is dropped, and
  // applies it when it returns. `terms` may be null.
  absl::Status Commit(const PreparedWrite& write, DictionaryWriter* terms, const WriteTeam& team);

  // Gives the empty version of a new generation, whose replicas start to join.
  absl::StatusOr<std::shared_ptr<const StoreVersion>> BeginLayout(std::vector<std::string> slaves,
                                                                  size_t replicas);

  // Waits a little for the slaves to delete the layouts that are over.
  void AwaitTidy();

  // Call it often. Sends what is queued, and lets the slaves drop the versions that no query uses.
  void Tend();

  std::vector<SlaveStatus> Status(const StoreVersion& version);

  // The same, with the usage of the slaves that are up: see Service::GetStatusWithUsage.
  std::vector<SlaveStatus> StatusWithUsage(const StoreVersion& version);

  Transport& transport() { return *transport_; }

 private:
  // It stays when it is over, since its links' handlers must outlive the transport's Stop.
  struct Generation {
    explicit Generation(const std::shared_ptr<const ClusterLayout>& layout)
        : use(layout), roster(*layout) {}

    std::weak_ptr<const ClusterLayout> use;
    Roster roster;
    std::deque<Supervisor> supervisors;
  };

  using Lock = std::unique_lock<std::mutex>;

  void AddGeneration(const std::shared_ptr<const StoreVersion>& version, bool blank);
  std::vector<Generation*> Live();
  std::vector<SlaveStatus> Describe(const StoreVersion& version);
  void KeepTidy();
  void EndUnused(Lock& lock);
  void TidySlaves(Lock& lock);
  bool IsTidy() const { return live_.size() == 1 && untidy_.empty() && !tidying_; }

  Catalog& catalog_;
  std::unique_ptr<Transport> transport_;
  JoinContext joining_;
  ClusterListener* listener_ = nullptr;
  std::thread tidier_;

  std::mutex mutex_;  // Guards the rest.
  std::condition_variable changed_;
  std::list<Generation> generations_;
  std::vector<Generation*> live_;
  uint64_t last_generation_;      // The catalog's, once it is in generations_.
  std::set<std::string> untidy_;  // The slaves that may hold a layout that is over.
  bool tidying_ = false;
  bool stopping_ = false;
};

}  // namespace atl
