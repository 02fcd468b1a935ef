#include "master/optimiser/optimiser.h"

#include "common/base/status.h"
#include "common/base/threads/large_stack.h"
#include "master/optimiser/steward.h"

namespace atl {
namespace {

using Clock = std::chrono::steady_clock;

// It looks this often in the time that makes a store quiet.
constexpr size_t kRoundsAQuietTime = 4;

constexpr std::chrono::milliseconds kLookInterval(20);

// For the queries that still read what a smaller budget has evicted.
constexpr int kMostLooks = 50;

}  // namespace

Optimiser::Optimiser(Catalog& catalog, Cluster& cluster, Coordinator& coordinator,
                     Workspace& workspace, const MasterOptions& options)
    : catalog_(catalog),
      coordinator_(coordinator),
      tuning_(options.tuning),
      steward_(std::make_unique<Steward>(catalog, cluster, coordinator, workspace, options.tuning)),
      budget_bytes_(options.spare.budget_bytes.value_or(0)),
      kinds_(options.spare.kinds.value_or(kEverySpareKind)),
      thread_([this] { RunOnLargeStack([this] { Run(); }); }) {
  Lock lock(mutex_);
  changed_.wait(lock, [this] { return reviewed_ > 0; });
}

Optimiser::~Optimiser() { Stop(); }

void Optimiser::Stop() {
  if (!thread_.joinable()) return;
  {
    const Lock lock(mutex_);
    stopping_ = true;
    if (building_ != nullptr) building_->Cancel(absl::CancelledError("the master is stopping"));
    changed_.notify_all();
  }
  thread_.join();
}

void Optimiser::Run() {
  const std::chrono::milliseconds tick(
      tuning_.restless ? 1 : std::max<size_t>(tuning_.quiet_milliseconds / kRoundsAQuietTime, 1));
  Lock lock(mutex_);
  const auto woken = [this] { return stopping_ || asked_ > reviewed_; };
  while (!stopping_) {
    const Clock::time_point start = Clock::now();
    const bool improved = RunRound(lock);
    if (off_) {
      changed_.wait(lock, woken);
    } else if (!improved) {
      changed_.wait_for(lock, tick, woken);
    } else if (!tuning_.restless) {
      // Queries keep at least half of the slaves' time.
      changed_.wait_for(
          lock, coordinator_.spare().HasNews() ? Clock::now() - start : Clock::duration(), woken);
    }
  }
}

bool Optimiser::RunRound(Lock& lock) {
  const uint64_t asked = asked_;
  const uint64_t budget_bytes = budget_bytes_;
  const SpareKinds kinds = kinds_;
  const std::shared_ptr<const StoreVersion> version = catalog_.current();
  busy_ = busy_ || weighed_ != version->clock->latest();
  weighed_ = version->clock->latest();
  Cancellation cancellation;
  building_ = &cancellation;
  lock.unlock();
  steward_->Review(budget_bytes, kinds);
  SpareStatus status = steward_->Status();
  lock.lock();
  status_ = std::move(status);
  if (asked > reviewed_) link_costs_ = steward_->LinkCosts();
  hops_outcome_ = steward_->HopsOutcome(hops_generation_);
  off_ = steward_->is_off();
  reviewed_ = asked;
  changed_.notify_all();
  lock.unlock();
  const bool improved = !cancellation.cancelled() && steward_->Improve(cancellation);
  steward_->Rest();
  lock.lock();
  building_ = nullptr;
  busy_ = improved || cancellation.cancelled();
  if (!busy_) coordinator_.spare().MarkWeighed();
  return improved;
}

void Optimiser::AwaitReview(Lock& lock) {
  const uint64_t ticket = ++asked_;
  if (building_ != nullptr) building_->Cancel(absl::CancelledError("the settings have changed"));
  changed_.notify_all();
  changed_.wait(lock, [&] { return reviewed_ >= ticket || stopping_; });
}

SpareStatus Optimiser::Set(const SpareSettings& settings) {
  {
    Lock lock(mutex_);
    budget_bytes_ = settings.budget_bytes.value_or(budget_bytes_);
    kinds_ = settings.kinds.value_or(kinds_);
    AwaitReview(lock);
    for (int look = 0; look < kMostLooks && status_.used_bytes > budget_bytes_; ++look) {
      changed_.wait_for(lock, kLookInterval);
      AwaitReview(lock);
    }
  }
  return Status();
}

SpareStatus Optimiser::Status() {
  const std::shared_ptr<const StoreVersion> version = catalog_.current();
  const Lock lock(mutex_);
  SpareStatus status = status_;
  status.budget_bytes = budget_bytes_;
  status.kinds = kinds_;
  status.hops = version->record.hops();
  status.settled =
      off_ || (!busy_ && weighed_ == version->clock->latest() && coordinator_.spare().IsQuiet());
  return status;
}

absl::Status Optimiser::AwaitHops(const Cancellation& cancellation) {
  Lock lock(mutex_);
  hops_generation_ = catalog_.current()->layout->generation;
  AwaitReview(lock);
  while (!hops_outcome_ && !stopping_) {
    RETURN_IF_ERROR(cancellation.status());
    changed_.wait_for(lock, kLookInterval);
  }
  return hops_outcome_.value_or(absl::OkStatus());
}

std::map<TermId, double> Optimiser::LinkCosts() {
  Lock lock(mutex_);
  AwaitReview(lock);
  return link_costs_;
}

}  // namespace atl
