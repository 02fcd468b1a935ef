#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "partition/placement.h"

namespace atl {

// The number by which a slave knows one version of its shard. The slave keeps that version for as
// long as a copy of this lives.
using View = std::shared_ptr<const uint64_t>;

// Numbers views from 1, and hears when each has gone. It must outlive them. Thread-safe.
class Views {
 public:
  using Released = std::vector<std::pair<ShardId, uint64_t>>;

  View Make(ShardId shard) {
    const std::lock_guard lock(mutex_);
    return {new uint64_t(++last_), [this, shard](const uint64_t* number) {
              const std::unique_ptr<const uint64_t> owned(number);
              const std::lock_guard releasing(mutex_);
              released_.emplace_back(shard, *number);
            }};
  }

  // Those that have gone since the last call.
  Released TakeReleased() {
    const std::lock_guard lock(mutex_);
    return std::exchange(released_, {});
  }

 private:
  std::mutex mutex_;  // Guards the rest.
  uint64_t last_ = 0;
  Released released_;
};

}  // namespace atl
