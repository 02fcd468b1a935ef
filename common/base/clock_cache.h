#pragma once

#include <atomic>
#include <cstdint>
#include <deque>
#include <memory>
#include <mutex>
#include <shared_mutex>

#include "absl/container/flat_hash_map.h"

namespace atl {

// Keeps immutable values within a size, and evicts those not used since it last looked. Readers do
// not wait for each other.
template <typename Value>
class ClockCache {
 public:
  explicit ClockCache(size_t capacity_bytes) : capacity_(capacity_bytes) {}

  // Holds off writers, so that a run of lookups takes the lock once. Do not wait while it lives.
  class Reader {
   public:
    explicit Reader(ClockCache& cache) : cache_(cache), lock_(cache.mutex_) {}

    // Null if absent.
    const std::shared_ptr<const Value>* Find(uint64_t key) const {
      const auto found = cache_.entries_.find(key);
      if (found == cache_.entries_.end()) return nullptr;
      std::atomic_ref(found->second.used).store(true, std::memory_order_relaxed);
      return &found->second.value;
    }

   private:
    ClockCache& cache_;
    std::shared_lock<std::shared_mutex> lock_;
  };

  std::shared_ptr<const Value> Find(uint64_t key) {
    const Reader reader(*this);
    const auto* value = reader.Find(key);
    return value ? *value : nullptr;
  }

  // Replaces any value that the key has.
  void Insert(uint64_t key, std::shared_ptr<const Value> value, size_t bytes) {
    bytes += kEntryOverhead;
    const std::lock_guard lock(mutex_);
    const auto [place, added] = entries_.try_emplace(key);
    if (added) hand_.push_back(key);
    bytes_ += bytes - place->second.bytes;
    place->second = {std::move(value), bytes, false};
    while (bytes_ > capacity_) Advance();
  }

 private:
  static constexpr size_t kEntryOverhead = 128;

  struct Entry {
    std::shared_ptr<const Value> value;
    size_t bytes = 0;
    bool used = false;
  };

  void Advance() {
    const auto oldest = entries_.find(hand_.front());
    hand_.pop_front();
    if (oldest->second.used) {
      oldest->second.used = false;
      hand_.push_back(oldest->first);
    } else {
      bytes_ -= oldest->second.bytes;
      entries_.erase(oldest);
    }
  }

  const size_t capacity_;
  std::shared_mutex mutex_;  // Guards the rest.
  absl::flat_hash_map<uint64_t, Entry> entries_;
  std::deque<uint64_t> hand_;
  size_t bytes_ = 0;
};

}  // namespace atl
