#include "common/net/tls/diagnosis_cache.h"

#include <utility>

#include "absl/time/clock.h"
#include "common/net/tls/diagnosis.h"

namespace atl {
namespace {

constexpr absl::Duration kLifetime = absl::Seconds(1);

constexpr TlsAdvice kAdvice = {.to_turn_on = "give this node --node-cert, --node-key and --node-ca",
                               .to_turn_off = "give it --node-cert, --node-key and --node-ca",
                               .authorities = "this node's --node-ca",
                               .shows_certificate = true};

}  // namespace

TlsDiagnosisCache::~TlsDiagnosisCache() {
  {
    const std::lock_guard lock(mutex_);
    stopping_.Cancel(absl::CancelledError());
    changed_.notify_one();
  }
  if (thread_.joinable()) thread_.join();
}

std::string TlsDiagnosisCache::Recall(const std::string& address) {
  const std::lock_guard lock(mutex_);
  Entry& entry = entries_[address];
  if (absl::Now() >= entry.due) {
    entry.due = absl::InfiniteFuture();
    waiting_.push_back(address);
    changed_.notify_one();
    if (!thread_.joinable()) thread_ = std::thread([this] { Work(); });
  }
  return entry.diagnosis;
}

void TlsDiagnosisCache::Forget(const std::string& address) {
  const std::lock_guard lock(mutex_);
  entries_.erase(address);
}

void TlsDiagnosisCache::Work() {
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait(lock, [this] { return stopping_.cancelled() || !waiting_.empty(); });
    if (stopping_.cancelled()) return;
    const std::string address = std::move(waiting_.front());
    waiting_.pop_front();
    lock.unlock();
    const absl::StatusOr<Address> parsed = ParseAddress(address);
    std::string diagnosis =
        parsed.ok() ? DiagnoseTls(*parsed, credentials_, kAdvice, stopping_) : "";
    lock.lock();
    if (const auto entry = entries_.find(address); entry != entries_.end()) {
      entry->second = {std::move(diagnosis), absl::Now() + kLifetime};
    }
  }
}

}  // namespace atl
