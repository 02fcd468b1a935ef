#pragma once

#include <atomic>
#include <cstddef>

namespace atl {

// The memory that a node's queries and loads share.
class MemoryBudget {
 public:
  explicit MemoryBudget(size_t bytes) : limit_(bytes) {}

  size_t limit() const { return limit_; }
  size_t used() const { return used_.load(std::memory_order_relaxed); }

 private:
  friend class Reservation;

  const size_t limit_;
  std::atomic<size_t> used_ = 0;
};

// One holder's part of a budget, returned when it goes out of scope. Not thread-safe.
class Reservation {
 public:
  explicit Reservation(MemoryBudget& budget) : budget_(budget) {}
  ~Reservation() { Resize(0); }
  Reservation(const Reservation&) = delete;
  Reservation& operator=(const Reservation&) = delete;

  // False, with no change, if the budget has no room. A small amount is always granted, so that
  // work that can spill goes on however busy the node is.
  bool Resize(size_t bytes) {
    if (bytes <= bytes_) {
      budget_.used_.fetch_sub(bytes_ - bytes, std::memory_order_relaxed);
    } else {
      const size_t more = bytes - bytes_;
      const size_t total = budget_.used_.fetch_add(more, std::memory_order_relaxed) + more;
      if (total > budget_.limit_ && bytes > kAlwaysGranted) {
        budget_.used_.fetch_sub(more, std::memory_order_relaxed);
        return false;
      }
    }
    bytes_ = bytes;
    return true;
  }

  size_t bytes() const { return bytes_; }

 private:
  static constexpr size_t kAlwaysGranted = size_t{1} << 20;

  MemoryBudget& budget_;
  size_t bytes_ = 0;
};

}  // namespace atl
