#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/bytes.h"
#include "common/rdf/term_id.h"

namespace atl {

using ShardId = uint32_t;

inline constexpr size_t kMaxShards = 255;

// Maps every ID to a shard: a resource by a table of one byte each, and all that the table does not
// reach by hash. The table only grows, and copies share it, so a copy for each version is cheap.
class Placement {
 public:
  static constexpr size_t kChunkSize = 1 << 16;

  explicit Placement(size_t shard_count = 1) : shard_count_(shard_count) {}

  ShardId ShardOf(TermId id) const {
    return IsStoredResource(id) ? ShardOfResource(IndexOf(id)) : ShardByHash(Bits(id));
  }

  ShardId ShardOfResource(uint64_t index) const {
    if (index >= table_size_) return ShardByHash(index);
    return static_cast<uint8_t>((*chunks_[index / kChunkSize])[index % kChunkSize]);
  }

  // `shards` must be as long as `ids`.
  void FindShards(std::span<const TermId> ids, std::span<ShardId> shards) const {
    for (size_t i = 0; i < ids.size(); ++i) shards[i] = ShardOf(ids[i]);
  }

  // Places the next resources, a byte each.
  void Append(std::string_view shards);

  size_t shard_count() const { return shard_count_; }
  uint64_t table_size() const { return table_size_; }

 private:
  ShardId ShardByHash(uint64_t number) const { return ((Mix(number) >> 32) * shard_count_) >> 32; }

  size_t shard_count_;
  uint64_t table_size_ = 0;
  std::vector<std::shared_ptr<const std::string>> chunks_;
};

}  // namespace atl
