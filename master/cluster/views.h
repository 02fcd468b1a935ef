#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "partition/placement.h"

namespace atl {

// The number by which its replicas know one version of a shard. They keep that version for as long
// as a copy of this lives.
using View = std::shared_ptr<const uint64_t>;

// Numbers views from 1, and hears when each has gone. It must outlive them. Thread-safe.
class Views {
 public:
  struct Gone {
    uint64_t generation = 0;
    ShardId shard = 0;
    uint64_t view = 0;
  };
  using Released = std::vector<Gone>;

  View Make(uint64_t generation, ShardId shard) {
    const std::lock_guard lock(mutex_);
    return {new uint64_t(++last_), [this, generation, shard](const uint64_t* number) {
              const std::unique_ptr<const uint64_t> owned(number);
              const std::lock_guard releasing(mutex_);
              released_.push_back({generation, shard, *number});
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
