#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <shared_mutex>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "common/base/bytes.h"

namespace atl {

// Keeps immutable values within a size, and evicts those that it has looked at a few times since
// their last use. It looks at random, so that a repeated scan of more than fits still finds much of
// what it needs. Readers do not wait for each other.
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
      std::atomic_ref(found->second.credit).store(kCreditOfAUse, std::memory_order_relaxed);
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
    if (added) keys_.push_back(key);
    bytes_ += bytes - place->second.bytes;
    place->second = {std::move(value), bytes, kCreditOfAUse / 2};
    while (bytes_ > capacity_) Advance();
  }

 private:
  static constexpr size_t kEntryOverhead = 128;
  static constexpr int kCreditOfAUse = 6;

  struct Entry {
    std::shared_ptr<const Value> value;
    size_t bytes = 0;
    int credit = 0;  // The looks that it outlasts.
  };

  void Advance() {
    uint64_t& key = keys_[Mix(++looks_) % keys_.size()];
    const auto entry = entries_.find(key);
    if (entry->second.credit-- > 0) return;
    bytes_ -= entry->second.bytes;
    entries_.erase(entry);
    key = keys_.back();
    keys_.pop_back();
  }

  const size_t capacity_;
  std::shared_mutex mutex_;  // Guards the rest.
  absl::flat_hash_map<uint64_t, Entry> entries_;
  std::vector<uint64_t> keys_;
  uint64_t looks_ = 0;
  size_t bytes_ = 0;
};

}  // namespace atl
