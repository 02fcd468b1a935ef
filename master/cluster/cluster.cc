#include "master/cluster/cluster.h"

#include "atoll/node/control.pb.h"
#include "atoll/node/usage.pb.h"
#include "common/base/log.h"
#include "common/net/message.h"
#include "common/net/usage_message.h"

namespace atl {
namespace {

using std::chrono::milliseconds;

constexpr milliseconds kGrace(1500);
constexpr milliseconds kRetry(250);
constexpr milliseconds kEagerRetry(25);  // While a request waits.
constexpr milliseconds kUsagePatience(250);

node::Hello MakeHello(const node::StoreRecord& record, ShardId shard, const Tuning& tuning) {
  node::Hello hello;
  hello.set_protocol(kProtocolVersion);
  hello.mutable_identity()->set_cluster(record.cluster());
  hello.mutable_identity()->set_shard(shard);
  hello.mutable_identity()->set_shard_count(record.slaves_size());
  hello.set_has_data(record.checkpoint().number() > 0);
  *hello.mutable_peers() = record.slaves();
  hello.set_batch_rows(tuning.batch_rows);
  hello.set_page_rows(tuning.page_rows);
  hello.set_credit_window(tuning.credit_window);
  hello.set_sort_run_rows(tuning.sort_run_rows);
  hello.set_operator_bytes(tuning.operator_bytes);
  return hello;
}

std::shared_ptr<PendingReply> Apply(Link& link, const StoreVersion& version, uint64_t view) {
  node::Apply request;
  *request.mutable_checkpoint() = version.record.checkpoint();
  request.set_view(view);
  return link.Call(FrameKind::kApply, request.SerializeAsString());
}

}  // namespace

Cluster::Cluster(Catalog& catalog, std::unique_ptr<Transport> transport, const Tuning& tuning)
    : catalog_(catalog), transport_(std::move(transport)), tuning_(tuning) {
  const std::shared_ptr<const StoreVersion> version = catalog.current();
  for (const std::string& address : version->record.slaves()) slaves_.push_back({address});
}

void Cluster::Start(ClusterListener& listener) {
  listener_ = &listener;
  for (ShardId shard = 0; shard < size(); ++shard)
    supervisors_.emplace_back([this, shard] { Supervise(shard); });
}

void Cluster::Stop() {
  std::unique_lock lock(mutex_);
  stopping_ = true;
  changed_.notify_all();
  lock.unlock();
  transport_->Stop();
  for (std::thread& supervisor : supervisors_) supervisor.join();
  supervisors_.clear();
}

void Cluster::Supervise(ShardId shard) {
  Slave& slave = slaves_[shard];
  std::unique_lock lock(mutex_);
  while (!stopping_) {
    lock.unlock();
    const std::shared_ptr<Link> link = transport_->Dial(slave.address, *this);
    const absl::Status greeted = Greet(shard, link);
    if (!greeted.ok()) link->Close();
    lock.lock();
    if (greeted.ok()) {
      Log(LogLevel::kInfo, Cat("slave ", slave.address, " is up"));
      changed_.wait(lock, [&] { return !slave.up || stopping_; });
    } else if (slave.problem != greeted.message() && !stopping_) {
      slave.problem = std::string(greeted.message());
      Log(absl::IsUnavailable(greeted) ? LogLevel::kInfo : LogLevel::kWarning,
          Cat("waiting for slave ", slave.address, ": ", slave.problem));
    }
    changed_.wait_for(lock, kEagerRetry, [this] { return stopping_; });
    changed_.wait_for(lock, kRetry - kEagerRetry, [this] { return stopping_ || waiting_ > 0; });
  }
}

absl::Status Cluster::Greet(ShardId shard, const std::shared_ptr<Link>& link) {
  const std::string hello =
      MakeHello(catalog_.current()->record, shard, tuning_).SerializeAsString();
  RETURN_IF_ERROR(link->Call(FrameKind::kHello, hello)->Wait().status());
  RETURN_IF_ERROR(TakeUsage(shard, *link->Call(FrameKind::kUsage, {})));
  const std::lock_guard committing(committing_);
  RETURN_IF_ERROR(CatchUp(shard, *link));
  const std::lock_guard lock(mutex_);
  if (link->closed()) return absl::UnavailableError("the connection was lost");
  slaves_[shard].link = link;
  slaves_[shard].up = true;
  changed_.notify_all();
  return absl::OkStatus();
}

// The slave applies the last checkpoint, if it has yet to, and is given the log since then.
absl::Status Cluster::CatchUp(ShardId shard, Link& link) {
  constexpr uint64_t kCheckpointView = 0;
  const std::shared_ptr<const StoreVersion> version = catalog_.current();
  RETURN_IF_ERROR(Apply(link, *version, kCheckpointView)->Wait().status());
  ASSIGN_OR_RETURN(node::LogEntry log, catalog_.ReadLog(shard));
  node::Amend amend;
  amend.set_base(kCheckpointView);
  amend.set_view(*version->views[shard]);
  amend.mutable_changes()->Swap(log.mutable_changes());
  amend.set_committed(true);
  ASSIGN_OR_RETURN(
      const auto outcome,
      Parse<node::Outcome>(link.Call(FrameKind::kAmend, amend.SerializeAsString())->Wait()));
  if (const uint64_t expected = version->record.triples(static_cast<int>(shard));
      outcome.triples() != expected) {
    return absl::DataLossError(Cat("it holds ", outcome.triples(), " triples and should hold ",
                                   expected, "; its directory or the master's is damaged"));
  }
  link.Queue({.kind = FrameKind::kRelease, .id = kCheckpointView});
  // A commit that failed may yet show after a restart, and would then need what is staged. A slave
  // whose disk is too full to discard it can still answer queries.
  if (catalog_.database().Recover().ok()) link.Call(FrameKind::kDiscard, {})->Wait().IgnoreError();
  return absl::OkStatus();
}

void Cluster::OnFrame(const std::shared_ptr<Link>& link, Frame frame) {
  if (frame.kind == FrameKind::kProgress) {
    const std::lock_guard lock(mutex_);
    if (frame.part < size()) slaves_[frame.part].thousandths_prepared = frame.id;
    return;
  }
  if (frame.kind != FrameKind::kPeerLost) return listener_->OnFrame(link, std::move(frame));
  if (frame.part >= size()) return;
  const std::optional<ShardId> reporter = ShardOn(*link);
  const std::string who = reporter ? Cat("slave ", slaves_[*reporter].address) : "another slave";
  const absl::Status reason = At(Cat(who, " cannot reach it"), DecodeStatus(frame.body));
  listener_->OnShardLost(frame.part, Blame(frame.part, reason));
}

void Cluster::OnClosed(const std::shared_ptr<Link>& link, const absl::Status& reason) {
  std::unique_lock lock(mutex_);
  const auto slave = std::ranges::find(slaves_, link, &Slave::link);
  if (slave == slaves_.end()) return;
  slave->link = nullptr;
  slave->up = false;
  slave->problem = std::string(reason.message());
  changed_.notify_all();
  const bool expected = stopping_;
  lock.unlock();
  const auto shard = static_cast<ShardId>(slave - slaves_.begin());
  const absl::Status lost = Blame(shard, reason);
  if (!expected) Log(LogLevel::kWarning, ToStd(lost.message()));
  listener_->OnShardLost(shard, lost);
}

bool Cluster::Expects(const Link& link) {
  const std::optional<ShardId> shard = ShardOn(link);
  return !shard || listener_->Expects(*shard);
}

std::optional<ShardId> Cluster::ShardOn(const Link& link) const {
  const std::lock_guard lock(mutex_);
  for (ShardId shard = 0; shard < size(); ++shard) {
    if (slaves_[shard].link.get() == &link) return shard;
  }
  return std::nullopt;
}

absl::StatusOr<ShardLinks> Cluster::Reach(const std::vector<bool>& wanted) {
  std::unique_lock lock(mutex_);
  ShardId down = 0;
  const auto all_up = [&] {
    for (down = 0; down < size() && (!wanted[down] || slaves_[down].up);) ++down;
    return down == size();
  };
  if (!all_up()) {
    ++waiting_;
    changed_.notify_all();
    changed_.wait_for(lock, kGrace, [&] { return all_up() || stopping_; });
    --waiting_;
    if (down < size()) return Blame(down, absl::UnavailableError(slaves_[down].problem));
  }
  ShardLinks links(size());
  for (ShardId shard = 0; shard < size(); ++shard) {
    if (wanted[shard]) links[shard] = slaves_[shard].link;
  }
  return links;
}

bool Cluster::AllUp() const {
  const std::lock_guard lock(mutex_);
  return std::ranges::all_of(slaves_, &Slave::up);
}

absl::Status Cluster::Commit(const PreparedWrite& write, DictionaryWriter* terms,
                             const ShardLinks& links) {
  const std::lock_guard committing(committing_);
  for (ShardId shard = 0; shard < size(); ++shard) {
    // A slave that has reconnected has dropped what it staged.
    if (links[shard]->closed())
      return Blame(shard, absl::UnavailableError("the connection was lost"));
  }
  absl::Status committed = catalog_.Commit(write, terms);
  if (!committed.ok() && !catalog_.database().Recover().ok())
    return At("the commit failed, and may yet take effect when the master restarts", committed);
  if (!committed.ok() || !write.staged) return committed;
  std::vector<std::shared_ptr<PendingReply>> replies;
  replies.reserve(size());
  for (ShardId shard = 0; shard < size(); ++shard)
    replies.push_back(Apply(*links[shard], write.version, *write.version.views[shard]));
  for (ShardId shard = 0; shard < size(); ++shard) {
    if (!replies[shard]->Wait().ok()) links[shard]->Close();
  }
  return absl::OkStatus();
}

void Cluster::ResetProgress() {
  const std::lock_guard lock(mutex_);
  for (Slave& slave : slaves_) slave.thousandths_prepared = 0;
}

double Cluster::MeanProgress() const {
  const std::lock_guard lock(mutex_);
  uint64_t thousandths = 0;
  for (const Slave& slave : slaves_) thousandths += slave.thousandths_prepared;
  return static_cast<double>(thousandths) / static_cast<double>(1000 * size());
}

ShardLinks Cluster::CurrentLinks() const {
  ShardLinks links;
  const std::lock_guard lock(mutex_);
  for (const Slave& slave : slaves_) links.push_back(slave.link);
  return links;
}

void Cluster::Tend() {
  const ShardLinks links = CurrentLinks();
  for (const auto& [shard, view] : catalog_.views().TakeReleased()) {
    if (links[shard]) links[shard]->Queue({.kind = FrameKind::kRelease, .id = view});
  }
  for (const auto& link : links) {
    if (link) link->Flush();
  }
}

absl::Status Cluster::Blame(ShardId shard, const absl::Status& status) const {
  const std::string_view address = slaves_[shard].address;
  return At(absl::IsUnavailable(status) ? Cat("slave ", address, " is unavailable")
                                        : Cat("slave ", address),
            status);
}

std::vector<SlaveStatus> Cluster::Status(const StoreVersion& version) const {
  const std::lock_guard lock(mutex_);
  std::vector<SlaveStatus> statuses;
  for (const Slave& slave : slaves_) {
    statuses.push_back({slave.address, slave.up, slave.up ? "" : slave.problem,
                        version.record.triples(static_cast<int>(statuses.size()))});
  }
  return statuses;
}

std::vector<SlaveStatus> Cluster::StatusWithUsage(const StoreVersion& version) {
  using Clock = std::chrono::steady_clock;
  std::vector<std::shared_ptr<PendingReply>> replies;
  for (const auto& link : CurrentLinks())
    replies.push_back(link ? link->Call(FrameKind::kUsage, {}) : nullptr);
  const Clock::time_point deadline = Clock::now() + kUsagePatience;
  for (ShardId shard = 0; shard < size(); ++shard) {
    const auto left = std::chrono::ceil<milliseconds>(deadline - Clock::now());
    if (replies[shard] && replies[shard]->ArrivesWithin(std::max(left, milliseconds(0))))
      TakeUsage(shard, *replies[shard]).IgnoreError();  // The slave then shows as down.
  }
  std::vector<SlaveStatus> statuses = Status(version);
  const std::lock_guard lock(mutex_);
  for (ShardId shard = 0; shard < size(); ++shard) {
    if (statuses[shard].up) statuses[shard].usage = slaves_[shard].usage;
  }
  return statuses;
}

absl::Status Cluster::TakeUsage(ShardId shard, PendingReply& reply) {
  ASSIGN_OR_RETURN(const auto usage, Parse<node::Usage>(reply.Wait()));
  const std::lock_guard lock(mutex_);
  slaves_[shard].usage = UsageFromMessage(usage);
  return absl::OkStatus();
}

}  // namespace atl
