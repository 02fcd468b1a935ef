#include "master/cluster/replicas/roster.h"

#include <algorithm>

#include "common/base/log.h"
#include "common/base/status.h"

namespace atl {
namespace {

using std::chrono::milliseconds;

constexpr milliseconds kRetry(250);
constexpr milliseconds kEagerRetry(25);  // While a request waits.

}  // namespace

absl::Status Blame(std::string_view address, const absl::Status& status) {
  if (status.ok()) return status;
  return At(Cat("slave ", address, absl::IsUnavailable(status) ? " is unavailable" : ""), status);
}

absl::Status ConnectionLost() { return absl::UnavailableError("the connection was lost"); }

Roster::Roster(ClusterLayout layout)
    : layout_(std::move(layout)),
      seats_(layout_.replica_count()),
      machines_(layout_.slaves.size()) {}

absl::StatusOr<QueryTeam> Roster::Choose(const std::vector<bool>& wanted) {
  AwaitStart();
  const std::vector<size_t> penalties = rifts_.Penalties();
  const auto penalty = [&](ReplicaId replica) {
    return penalties.empty() ? 0 : penalties[layout_.SlaveOf(replica)];
  };
  QueryTeam team = {std::vector<std::shared_ptr<Link>>(wanted.size()),
                    std::vector<uint32_t>(wanted.size())};
  Lock lock(mutex_);
  RETURN_IF_ERROR(AwaitNone(lock, kGrace, [&] { return FindUnserved(&wanted); }));
  for (ReplicaId replica = 0; replica < seats_.size(); ++replica) {
    const ShardId shard = layout_.ShardOf(replica);
    const Seat& seat = seats_[replica];
    if (!wanted[shard] || !seat.current || seat.leaving) continue;
    if (team.links[shard] && penalty(layout_.IdOf(shard, team.copies[shard])) <= penalty(replica))
      continue;
    team.links[shard] = seat.link;
    team.copies[shard] = layout_.CopyOf(replica);
  }
  return team;
}

absl::StatusOr<ReplicaLinks> Roster::Assemble() {
  Lock lock(mutex_);
  RETURN_IF_ERROR(AwaitNone(lock, kGrace, [this] { return FindUnserved(nullptr); }));
  lock.unlock();
  return Links(true);
}

absl::Status Roster::AwaitAll(milliseconds patience) {
  Lock lock(mutex_);
  return AwaitNone(lock, patience, [this] { return FindAbsent(); });
}

// A write would otherwise leave behind the replicas that are a moment slower than the first.
void Roster::AwaitStart() {
  if (layout_.replicas == 1 || started_) return;
  const auto left =
      std::chrono::ceil<milliseconds>(start_ + kGrace - std::chrono::steady_clock::now());
  if (left > milliseconds(0)) AwaitAll(left).IgnoreError();
}

absl::Status Roster::AwaitNone(Lock& lock, milliseconds patience,
                               absl::FunctionRef<std::optional<ReplicaId>()> find) {
  if (!find()) return absl::OkStatus();
  ++waiting_;
  changed_.notify_all();
  changed_.wait_for(lock, patience, [&] { return !find() || ended_; });
  --waiting_;
  const std::optional<ReplicaId> missed = find();
  if (!missed) return absl::OkStatus();
  std::string message;
  for (size_t copy = 0; copy < layout_.replicas; ++copy) {
    const ReplicaId replica = layout_.IdOf(layout_.ShardOf(*missed), copy);
    const Seat& seat = seats_[replica];
    if (seat.current && !seat.leaving) continue;
    const absl::Status problem =
        absl::UnavailableError(seat.current ? "it is stopping" : seat.problem);
    message +=
        Cat(message.empty() ? "" : "; ", Blame(layout_.AddressOf(replica), problem).message());
  }
  return absl::UnavailableError(message);
}

std::optional<ReplicaId> Roster::FindAbsent() const {
  const auto absent = std::ranges::find(seats_, false, &Seat::current);
  if (absent == seats_.end()) return std::nullopt;
  return absent - seats_.begin();
}

std::optional<ReplicaId> Roster::FindAhead() const {
  const auto ahead = std::ranges::find(seats_, true, &Seat::ahead);
  if (ahead == seats_.end()) return std::nullopt;
  return ahead - seats_.begin();
}

std::optional<ReplicaId> Roster::FindUnserved(const std::vector<bool>* for_query) const {
  if (const std::optional<ReplicaId> ahead = FindAhead()) return ahead;
  for (ShardId shard = 0; shard < layout_.shard_count(); ++shard) {
    if (for_query != nullptr && !(*for_query)[shard]) continue;
    if (!Serves(shard, for_query != nullptr)) return layout_.IdOf(shard, 0);
  }
  return std::nullopt;
}

bool Roster::Serves(ShardId shard, bool query) const {
  const auto copies = std::span(seats_).subspan(layout_.IdOf(shard, 0), layout_.replicas);
  return std::ranges::any_of(
      copies, [query](const Seat& seat) { return seat.current && !(query && seat.leaving); });
}

bool Roster::IsUp(size_t slave) const {
  for (size_t copy = 0; copy < layout_.replicas; ++copy) {
    if (!seats_[layout_.HeldBy(slave, copy)].current) return false;
  }
  return true;
}

bool Roster::AllCurrent() const {
  const std::lock_guard lock(mutex_);
  return !FindAbsent();
}

bool Roster::CanServe() const {
  const std::lock_guard lock(mutex_);
  return !FindUnserved(nullptr);
}

bool Roster::Holds(ReplicaId replica, const Link& link) const {
  const std::lock_guard lock(mutex_);
  return seats_[replica].current && seats_[replica].link.get() == &link && !link.closed();
}

std::optional<ReplicaId> Roster::FindSibling(ReplicaId replica) const {
  const std::lock_guard lock(mutex_);
  for (size_t copy = 0; copy < layout_.replicas; ++copy) {
    const ReplicaId other = layout_.IdOf(layout_.ShardOf(replica), copy);
    if (other != replica && seats_[other].current) return other;
  }
  return std::nullopt;
}

ReplicaLinks Roster::Links(bool only_current) const {
  ReplicaLinks links;
  links.reserve(layout_.replica_count());
  const std::lock_guard lock(mutex_);
  for (const Seat& seat : seats_)
    links.push_back(seat.current || !only_current ? seat.link : nullptr);
  return links;
}

void Roster::Drop(ReplicaId replica, Link& link, const absl::Status& reason) {
  Lock lock(mutex_);
  Seat& seat = seats_[replica];
  const bool own = seat.link.get() == &link;
  const std::shared_ptr<Link> held = own ? std::move(seat.link) : nullptr;
  const bool news = own && IsUp(layout_.SlaveOf(replica)) && !ended_;
  const bool announced = seat.leaving;
  if (own && seat.current) {
    seat = {.problem = announced ? "it has stopped" : std::string(reason.message())};
    changed_.notify_all();
  }
  const absl::Status lost = Blame(layout_.AddressOf(replica), absl::UnavailableError(seat.problem));
  lock.unlock();
  if (news) Log(LogLevel::kWarning, ToStd(lost.message()));
  if (!link.closed()) link.Close();
}

void Roster::ResetProgress() {
  const std::lock_guard lock(mutex_);
  for (Seat& seat : seats_) seat.thousandths_prepared = 0;
}

double Roster::MeanProgress() const {
  const std::lock_guard lock(mutex_);
  uint64_t thousandths = 0;
  for (const Seat& seat : seats_) thousandths += seat.thousandths_prepared;
  const auto current = std::max<ptrdiff_t>(std::ranges::count(seats_, true, &Seat::current), 1);
  return static_cast<double>(thousandths) / static_cast<double>(1000 * current);
}

std::vector<SlaveStatus> Roster::Status() const {
  const std::lock_guard lock(mutex_);
  std::vector<SlaveStatus> statuses;
  for (size_t slave = 0; slave < machines_.size(); ++slave) {
    SlaveStatus status = {.address = layout_.slaves[slave], .up = IsUp(slave)};
    status.covered = !status.up && !FindAhead();
    if (status.up) status.usage = machines_[slave].usage;
    for (size_t copy = 0; copy < layout_.replicas; ++copy) {
      const ReplicaId replica = layout_.HeldBy(slave, copy);
      if (!seats_[replica].current && status.problem.empty())
        status.problem = seats_[replica].problem;
      if (!Serves(layout_.ShardOf(replica), false)) status.covered = false;
    }
    statuses.push_back(std::move(status));
  }
  return statuses;
}

void Roster::NoteUsage(size_t slave, NodeUsage usage) {
  const std::lock_guard lock(mutex_);
  machines_[slave].usage = usage;
}

void Roster::End() {
  {
    const std::lock_guard lock(mutex_);
    ended_ = true;
    changed_.notify_all();
  }
  for (const std::shared_ptr<Link>& link : Links(false)) {
    if (link) link->Close();
  }
}

bool Roster::Connect(ReplicaId replica, const std::shared_ptr<Link>& link) {
  const std::lock_guard lock(mutex_);
  if (ended_) return false;
  seats_[replica].link = link;
  seats_[replica].leaving = false;
  return true;
}

bool Roster::Admit(ReplicaId replica) {
  Lock lock(mutex_);
  Seat& seat = seats_[replica];
  if (!seat.link || seat.link->closed()) return false;
  seat.current = true;
  seat.ahead = false;
  if (!FindAbsent()) started_ = true;
  changed_.notify_all();
  const size_t slave = layout_.SlaveOf(replica);
  if (!IsUp(slave)) return true;
  machines_[slave].last_complaint.clear();
  lock.unlock();
  Log(LogLevel::kInfo, Cat("slave ", layout_.slaves[slave], " is up"));
  return true;
}

void Roster::Explain(ReplicaId replica, const absl::Status& why_not_current) {
  const std::string problem(why_not_current.message());
  Lock lock(mutex_);
  if (ended_ || std::exchange(seats_[replica].problem, problem) == problem) return;
  if (std::exchange(machines_[layout_.SlaveOf(replica)].last_complaint, problem) == problem) return;
  lock.unlock();
  Log(absl::IsUnavailable(why_not_current) ? LogLevel::kInfo : LogLevel::kWarning,
      Cat("waiting for slave ", layout_.AddressOf(replica), ": ", problem));
}

void Roster::NoteProgress(ReplicaId replica, uint64_t thousandths) {
  const std::lock_guard lock(mutex_);
  seats_[replica].thousandths_prepared = thousandths;
}

void Roster::NoteLeaving(ReplicaId replica) {
  const std::lock_guard lock(mutex_);
  seats_[replica].leaving = true;
}

void Roster::NoteAhead(ReplicaId replica, const absl::Status& evidence) {
  Explain(replica, evidence);
  const std::lock_guard lock(mutex_);
  seats_[replica].ahead = true;
}

std::shared_ptr<Link> Roster::NoteRift(ReplicaId reporter, ReplicaId peer) {
  const ReplicaLinks links = Links(true);
  if (layout_.replicas > 1 && links[reporter] && links[peer])
    rifts_.Note({reporter, links[reporter]}, {peer, links[peer]});
  return links[peer];
}

bool Roster::AwaitRetry(ReplicaId replica, milliseconds least) {
  Lock lock(mutex_);
  changed_.wait(lock, [&] { return !seats_[replica].current || ended_; });
  changed_.wait_for(lock, std::max(least, kEagerRetry), [this] { return ended_; });
  changed_.wait_for(lock, kRetry - kEagerRetry, [this] { return ended_ || waiting_ > 0; });
  return !ended_;
}

}  // namespace atl
