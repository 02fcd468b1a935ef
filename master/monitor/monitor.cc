#include "master/monitor/monitor.h"

#include <algorithm>
#include <functional>

#include "absl/time/clock.h"
#include "common/base/status.h"
#include "master/monitor/excerpt.h"

namespace atl {
namespace {

constexpr RequestId kIdsInAnEpoch = 1'000'000'000;

RequestState StateAfter(const absl::Status& outcome) {
  if (outcome.ok()) return RequestState::kDone;
  return absl::IsCancelled(outcome) ? RequestState::kCancelled : RequestState::kFailed;
}

void Count(const RequestRecord& ended, bool slow, RequestTotals& totals) {
  const auto& bounds = RequestTotals::kLatencyBounds;
  ++totals.by_state[static_cast<size_t>(ended.state)];
  ++totals.by_latency[std::ranges::lower_bound(bounds, ended.seconds) - bounds.begin()];
  totals.seconds += ended.seconds;
  totals.rows += ended.rows;
  totals.slow += slow ? 1 : 0;
}

void MakePresentable(std::vector<RequestRecord>& records) {
  for (RequestRecord& record : records) {
    record.text = Presentable(record.text);
    record.error = Presentable(record.error);
  }
}

}  // namespace

Monitor::Request::Request(Monitor& monitor, RequestKind kind, std::string_view text,
                          const Tracking& tracking, Cancellation& cancellation)
    : monitor_(monitor),
      kind_(kind),
      quiet_(tracking.quiet),
      caller_(tracking.caller),
      cancellation_(cancellation),
      started_(absl::Now()),
      text_(text) {
  {
    const std::lock_guard lock(monitor_.mutex_);
    id_ = ++monitor_.last_id_;
    place_ = monitor_.running_.insert(monitor_.running_.begin(), this);
  }
  if (tracking.on_start) tracking.on_start(id_);
}

void Monitor::Request::AddToText(std::string_view item) {
  if (text_.size() > kExcerptBytes) return;
  std::string longer = Cat(text_, text_.empty() ? "" : ", ", item.substr(0, kExcerptBytes + 1));
  const std::lock_guard lock(monitor_.mutex_);
  own_text_.swap(longer);
  text_ = own_text_;
}

void Monitor::Request::End(const absl::Status& outcome) {
  RequestRecord record = Record();
  record.state = StateAfter(outcome);
  record.error = Excerpt(ToStd(outcome.message()));
  const bool slow = monitor_.log_.IsSlow(record);
  monitor_.log_.Write(record);

  const std::lock_guard lock(monitor_.mutex_);
  monitor_.running_.erase(place_);
  Count(record, slow, monitor_.totals_[static_cast<size_t>(kind_)]);
  if (quiet_) return;
  std::swap(monitor_.recent_[monitor_.oldest_], record);  // The old one is freed after the lock.
  monitor_.oldest_ = (monitor_.oldest_ + 1) % kRecentRequests;
}

RequestRecord Monitor::Request::Record() const {
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start_;
  return {.id = id_,
          .kind = kind_,
          .text = Excerpt(text_),
          .started = started_,
          .seconds = elapsed.count(),
          .rows = rows_.load(std::memory_order_relaxed),
          .caller = caller_};
}

Monitor::Monitor(uint64_t epoch, RequestLogOptions log)
    : log_(std::move(log)), last_id_(epoch * kIdsInAnEpoch) {}

Activity Monitor::List() const {
  Activity activity;
  {
    const std::lock_guard lock(mutex_);
    for (const Request* request : running_) activity.running.push_back(request->Record());
    activity.recent = recent_;
  }
  std::erase_if(activity.recent, [](const RequestRecord& record) { return record.id == 0; });
  std::ranges::sort(activity.recent, std::greater(), &RequestRecord::id);
  MakePresentable(activity.running);
  MakePresentable(activity.recent);
  return activity;
}

TotalsByKind Monitor::Totals() const {
  const std::lock_guard lock(mutex_);
  TotalsByKind totals = totals_;
  for (const Request* request : running_) {
    RequestTotals& of_kind = totals[static_cast<size_t>(request->kind_)];
    ++of_kind.by_state[static_cast<size_t>(RequestState::kRunning)];
  }
  return totals;
}

size_t Monitor::CountRunning() const {
  const std::lock_guard lock(mutex_);
  return running_.size();
}

absl::Status Monitor::Cancel(RequestId id) {
  const std::lock_guard lock(mutex_);
  const auto found = std::ranges::find(running_, id, &Request::id);
  if (found == running_.end()) return absl::NotFoundError(Cat("request ", id, " is not running"));
  (*found)->cancellation_.Cancel(
      absl::CancelledError(Cat("request ", id, " was cancelled by an operator")));
  return absl::OkStatus();
}

}  // namespace atl
