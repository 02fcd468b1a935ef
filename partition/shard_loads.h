#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

#include "partition/placement.h"

namespace atl {

// The triples on each shard while a load is placed, and how many a shard may take.
class ShardLoads {
 public:
  // `held` cannot move, and `incoming` is yet to be placed.
  ShardLoads(std::vector<uint64_t> held, uint64_t incoming) : loads_(std::move(held)) {
    const uint64_t total_held = std::accumulate(loads_.begin(), loads_.end(), uint64_t{0});
    const uint64_t slack = (total_held * kHeldSlack + incoming * kIncomingSlack) / 100;
    mean_ = (total_held + incoming + size() - 1) / size();
    capacity_ = mean_ + slack / size();
  }

  size_t size() const { return loads_.size(); }

  // Once everything is placed.
  uint64_t mean() const { return mean_; }

  // Up to this weight, whatever order things are put in, no shard passes 1.1 times the mean.
  uint64_t light_weight() const { return mean_ / 10; }

  bool Fits(ShardId shard, uint64_t weight) const {
    return weight == 0 || loads_[shard] + weight <= capacity_;
  }
  bool Overfull(ShardId shard) const { return loads_[shard] > capacity_; }
  uint64_t load(ShardId shard) const { return loads_[shard]; }

  ShardId Lightest() const {
    return std::min_element(loads_.begin(), loads_.end()) - loads_.begin();
  }

  void Add(ShardId shard, uint64_t weight) { loads_[shard] += weight; }

  void Move(ShardId from, ShardId to, uint64_t weight) {
    loads_[from] -= weight;
    loads_[to] += weight;
  }

  // Adds `weight` to `preferred` if it fits there, and otherwise to the lightest shard.
  ShardId Put(ShardId preferred, uint64_t weight) {
    const ShardId shard = Fits(preferred, weight) ? preferred : Lightest();
    Add(shard, weight);
    return shard;
  }

 private:
  // In percent of the mean. A load uses less than the store may, so that even a shard that it fills
  // has room for later arrivals that belong there.
  static constexpr uint64_t kIncomingSlack = 3;
  static constexpr uint64_t kHeldSlack = 8;

  std::vector<uint64_t> loads_;
  uint64_t mean_ = 0;
  uint64_t capacity_ = 0;
};

}  // namespace atl
