#include "master/write/commit/upkeep.h"

#include "common/base/log.h"
#include "common/base/status.h"

namespace atl {
namespace {

constexpr absl::Duration kRetry = absl::Seconds(5);

// A sweep reads all of the store, so it waits until deletions come to this share of it. While
// writes go on, it waits until they outnumber the store, and are many.
constexpr uint64_t kSweepShare = 4;
constexpr uint64_t kManyDeletions = 100'000;

// Queries pass over an expired statement at once. Its page is rewritten once it is this share of
// the retention overdue, so that steady writes do not have that done all the time.
constexpr int kOverdueShare = 8;

// A write-ahead log that is longer is worth freeing.
constexpr size_t kMostUnflushedBytes = size_t{4} << 20;

}  // namespace

Upkeep::Upkeep(Catalog& catalog, Cluster& cluster, WriteQueue& writes, const Tuning& tuning,
               absl::Duration retention)
    : catalog_(catalog),
      cluster_(cluster),
      writes_(writes),
      quiet_(absl::Milliseconds(tuning.quiet_milliseconds)),
      retention_(retention),
      thread_([this] { Run(); }) {}

void Upkeep::Stop() {
  if (!thread_.joinable()) return;
  cancellation_.Cancel(absl::CancelledError("the master is stopping"));
  stopping_.Notify();
  thread_.join();
}

// What fails here is done after the next start.
void Upkeep::Finish() {
  Stop();
  Cancellation never;
  CheckpointIfLogged(never).IgnoreError();
}

void Upkeep::FinishAll() {
  Stop();
  Cancellation never;
  Tend(true, never).IgnoreError();
  cluster_.AwaitTidy();
  catalog_.database().AwaitCompaction();
}

void Upkeep::Run() {
  const absl::Duration tick = std::max(quiet_ / 4, absl::Milliseconds(1));
  absl::Status last;
  while (!stopping_.WaitForNotificationWithTimeout(last.ok() ? tick : kRetry)) {
    const absl::Status status = Tend(writes_.Quiet() >= quiet_, cancellation_);
    if (status != last && !status.ok() && !absl::IsCancelled(status))
      Log(LogLevel::kWarning, Cat("upkeep failed, and will be tried again: ", status.message()));
    // A slave that was lost may be back at any moment.
    last = absl::IsUnavailable(status) ? absl::OkStatus() : status;
  }
}

absl::Status Upkeep::Tend(bool quiet, Cancellation& cancellation) {
  absl::Status status = quiet ? CheckpointIfLogged(cancellation) : absl::OkStatus();
  status.Update(ExpireIfDue(cancellation));
  if (SweepIsDue(quiet) && cluster_.roster().CanServe()) {
    const auto sweep = [](Transaction& transaction) { return transaction.Sweep(); };
    status.Update(
        writes_.Submit({.run = sweep, .cancellation = cancellation, .can_wait = true}).status());
  }
  status.Update(catalog_.dictionary().FreeUnused(cancellation));
  kv::Database& database = catalog_.database();
  if (quiet && database.UnflushedBytes() > kMostUnflushedBytes) status.Update(database.Flush());
  return status;
}

// A replica that is away can catch up from the log, and would have to be filled after a checkpoint.
absl::Status Upkeep::CheckpointIfLogged(Cancellation& cancellation) {
  if (catalog_.current()->record.logged() == 0 || !cluster_.roster().AllCurrent())
    return absl::OkStatus();
  const auto checkpoint = [](Transaction& transaction) { return transaction.Checkpoint(); };
  return writes_.Submit({.run = checkpoint, .cancellation = cancellation, .can_wait = true})
      .status();
}

absl::Status Upkeep::ExpireIfDue(Cancellation& cancellation) {
  const std::shared_ptr<const StoreVersion> version = catalog_.current();
  if (version->record.oldest() >= EarliestTime(retention_ + retention_ / kOverdueShare) ||
      version->triples() == 0 || !cluster_.roster().CanServe()) {
    return absl::OkStatus();
  }
  const auto expire = [this](Transaction& transaction) {
    return transaction.Expire(EarliestTime(retention_));
  };
  return writes_.Submit({.run = expire, .cancellation = cancellation, .can_wait = true}).status();
}

bool Upkeep::SweepIsDue(bool quiet) const {
  if (catalog_.dictionary().sweeping()) return false;
  const std::shared_ptr<const StoreVersion> version = catalog_.current();
  const uint64_t deleted = version->record.unswept();
  if (!quiet) return deleted > std::max(version->triples(), kManyDeletions);
  return deleted > version->triples() / kSweepShare || catalog_.dictionary().sweep_was_lost();
}

}  // namespace atl
