#include "master/cluster/cluster.h"

#include "atoll/node/control.pb.h"
#include "common/base/log.h"
#include "common/base/status.h"

namespace atl {
namespace {

using std::chrono::milliseconds;

constexpr milliseconds kUsagePatience(250);
constexpr milliseconds kTidyPatience(2000);
constexpr milliseconds kTidyInterval(20);

// For a link that carries one call.
class Deaf final : public LinkHandler {
  void OnFrame(const std::shared_ptr<Link>& /*link*/, Frame /*frame*/) override {}
  void OnClosed(const std::shared_ptr<Link>& /*link*/, const absl::Status& /*reason*/) override {}
};

// A slave that misses it is told again when it next joins.
void SendTidy(Transport& transport, const std::set<std::string>& addresses,
              const node::Tidy& request) {
  static Deaf* const deaf = new Deaf;
  std::vector<std::tuple<std::string_view, std::shared_ptr<Link>, std::shared_ptr<PendingReply>>>
      calls;
  for (const std::string& address : addresses) {
    const std::shared_ptr<Link> link = transport.Dial(address, *deaf);
    calls.emplace_back(address, link, link->Call(FrameKind::kTidy, request.SerializeAsString()));
  }
  for (const auto& [address, link, reply] : calls) {
    const absl::Status status = reply->Wait().status();
    link->Close();
    if (!status.ok() && !absl::IsUnavailable(status))
      Log(LogLevel::kWarning,
          Cat("slave ", address, " keeps a layout that is not in use: ", status.message()));
  }
}

}  // namespace

Cluster::Cluster(Catalog& catalog, std::unique_ptr<Transport> transport, const Tuning& tuning)
    : catalog_(catalog),
      transport_(std::move(transport)),
      joining_{catalog, tuning},
      last_generation_(catalog.last_generation()) {}

void Cluster::Start(ClusterListener& listener) {
  listener_ = &listener;
  AddGeneration(catalog_.current(), false);
  tidier_ = std::thread([this] { KeepTidy(); });
}

void Cluster::Stop() {
  {
    const std::lock_guard lock(mutex_);
    if (std::exchange(stopping_, true)) return;
    changed_.notify_all();
  }
  for (Generation* generation : Live()) generation->roster.End();
  transport_->Stop();
  if (tidier_.joinable()) tidier_.join();
  for (Generation& generation : generations_) {
    for (Supervisor& supervisor : generation.supervisors) supervisor.AwaitEnd();
  }
}

void Cluster::AddGeneration(const std::shared_ptr<const StoreVersion>& version, bool blank) {
  const auto on_joined = [this](const std::string& address) {
    const std::lock_guard lock(mutex_);
    if (last_generation_ > 0) untidy_.insert(address);
    changed_.notify_all();
  };
  const std::lock_guard lock(mutex_);
  Generation& generation = generations_.emplace_back(version->layout);
  live_.push_back(&generation);
  last_generation_ = std::max(last_generation_, version->layout->generation);
  for (ReplicaId replica = 0; replica < version->layout->replica_count(); ++replica) {
    generation.supervisors.emplace_back(
        Supervisor::Context{joining_, *transport_, *listener_, on_joined}, generation.roster,
        replica, blank ? version : nullptr);
  }
  changed_.notify_all();
}

absl::StatusOr<std::shared_ptr<const StoreVersion>> Cluster::BeginLayout(
    std::vector<std::string> slaves, size_t replicas) {
  const std::lock_guard committing(joining_.committing);
  ASSIGN_OR_RETURN(std::shared_ptr<const StoreVersion> blank,
                   catalog_.BeginGeneration(std::move(slaves), replicas));
  AddGeneration(blank, true);
  return blank;
}

Roster& Cluster::RosterOf(const StoreVersion& version) {
  const std::lock_guard lock(mutex_);
  return std::find_if(generations_.rbegin(), generations_.rend(),
                      [&](const Generation& generation) {
                        return generation.roster.layout().generation == version.layout->generation;
                      })
      ->roster;
}

std::vector<Cluster::Generation*> Cluster::Live() {
  const std::lock_guard lock(mutex_);
  return live_;
}

absl::Status Cluster::Commit(const PreparedWrite& write, DictionaryWriter* terms,
                             const WriteTeam& team) {
  std::unique_lock committing(joining_.committing);
  RETURN_IF_ERROR(team.Confirm());
  absl::Status committed = catalog_.Commit(write, terms);
  if (!committed.ok() && !catalog_.database().Recover().ok())
    return At("the commit failed, and may yet take effect when the master restarts", committed);
  committing.unlock();
  if (!committed.ok() || !write.staged) return committed;
  const std::shared_ptr<const StoreVersion> version = catalog_.current();
  std::vector<WriteTeam::Call> calls;
  calls.reserve(team.shard_count());
  for (ShardId shard = 0; shard < team.shard_count(); ++shard)
    calls.push_back(team.AskAll(shard, FrameKind::kApply, EncodeApply(*version, shard)));
  for (WriteTeam::Call& call : calls) team.Enforce(call);
  return absl::OkStatus();
}

void Cluster::KeepTidy() {
  Lock lock(mutex_);
  while (!stopping_) {
    changed_.wait(lock, [this] { return !IsTidy() || stopping_; });
    if (changed_.wait_for(lock, kTidyInterval, [this] { return stopping_; })) return;
    tidying_ = true;
    EndUnused(lock);
    TidySlaves(lock);
    tidying_ = false;
    changed_.notify_all();
  }
}

void Cluster::EndUnused(Lock& lock) {
  const auto unused =
      std::ranges::find_if(live_, [](const Generation* live) { return live->use.expired(); });
  if (unused == live_.end()) return;
  Generation& over = **unused;
  live_.erase(unused);
  untidy_.insert(over.roster.layout().slaves.begin(), over.roster.layout().slaves.end());
  lock.unlock();
  over.roster.End();
  for (Supervisor& supervisor : over.supervisors) supervisor.AwaitEnd();
  lock.lock();
}

// It waits until the current layout proves whole, so that a master which was started on an old copy
// of its directory deletes nothing; and until no commit is in doubt, which could be a
// repartition's.
void Cluster::TidySlaves(Lock& lock) {
  if (untidy_.empty()) return;
  node::Tidy request;
  request.set_protocol(kProtocolVersion);
  request.set_cluster(catalog_.current()->record.cluster());
  request.set_master(joining_.instance);
  request.set_last_generation(last_generation_);
  for (const Generation* live : live_) request.add_kept(live->roster.layout().generation);
  std::set<std::string> addresses = std::exchange(untidy_, {});
  lock.unlock();
  if (roster().CanServe() && catalog_.database().Recover().ok())
    SendTidy(*transport_, std::exchange(addresses, {}), request);
  lock.lock();
  untidy_.merge(addresses);
}

void Cluster::AwaitTidy() {
  Lock lock(mutex_);
  changed_.wait_for(lock, kTidyPatience, [this] { return IsTidy(); });
}

void Cluster::Tend() {
  // In this order, a replica that is catching up cannot miss the release of a view that it has.
  const Views::Released released = catalog_.views().TakeReleased();
  for (Generation* generation : Live()) {
    const ClusterLayout& layout = generation->roster.layout();
    const ReplicaLinks links = generation->roster.Links(false);
    for (const auto& [owner, shard, view] : released) {
      for (size_t copy = 0; owner == layout.generation && copy < layout.replicas; ++copy) {
        if (const auto& link = links[layout.IdOf(shard, copy)])
          link->Queue({.kind = FrameKind::kRelease, .id = view});
      }
    }
    for (const auto& link : links) {
      if (link) link->Flush();
    }
    generation->roster.TendRifts();
  }
}

std::vector<SlaveStatus> Cluster::Describe(const StoreVersion& version) {
  std::vector<SlaveStatus> statuses = RosterOf(version).Status();
  const std::vector<uint64_t> triples = version.TriplesBySlave();
  for (size_t slave = 0; slave < statuses.size(); ++slave) statuses[slave].triples = triples[slave];
  return statuses;
}

std::vector<SlaveStatus> Cluster::Status(const StoreVersion& version) {
  std::vector<SlaveStatus> statuses = Describe(version);
  for (SlaveStatus& status : statuses) status.usage.reset();
  return statuses;
}

std::vector<SlaveStatus> Cluster::StatusWithUsage(const StoreVersion& version) {
  using Clock = std::chrono::steady_clock;
  Roster& roster = RosterOf(version);
  const ReplicaLinks links = roster.Links(true);
  std::vector<std::shared_ptr<PendingReply>> replies(roster.layout().slaves.size());
  for (size_t slave = 0; slave < replies.size(); ++slave) {
    if (const auto& link = links[roster.layout().HeldBy(slave, 0)])
      replies[slave] = link->Call(FrameKind::kUsage, {});
  }
  const Clock::time_point deadline = Clock::now() + kUsagePatience;
  for (size_t slave = 0; slave < replies.size(); ++slave) {
    const auto left = std::chrono::ceil<milliseconds>(deadline - Clock::now());
    if (replies[slave] && replies[slave]->ArrivesWithin(std::max(left, milliseconds(0))))
      TakeUsage(roster, slave, replies[slave]->Wait())
          .IgnoreError();  // The slave then shows as down.
  }
  return Describe(version);
}

}  // namespace atl
