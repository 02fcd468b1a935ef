#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "partition/hierarchical/iri_prefixes.h"
#include "partition/placement.h"

namespace atl {

// In place of a shard: the prefix's children are placed one by one.
inline constexpr ShardId kSplit = kMaxShards;

// Where earlier loads put each prefix. That is the shard it hashes to, but for exceptions, of which
// the heaviest are stored, in order of weight:
//
//   for each: prefix (8 bytes) | shard or kSplit (1 byte) | triples (varint)
//
// To forget an exception costs locality and nothing else.
class PrefixMemo {
 public:
  static constexpr size_t kMaxStored = 512;

  static absl::StatusOr<PrefixMemo> Decode(std::string_view bytes, size_t shard_count);
  std::string Encode() const;

  ShardId HashedShard(Prefix prefix) const { return ((prefix >> 32) * shard_count_) >> 32; }

  // A shard, or kSplit.
  ShardId Recall(Prefix prefix) const;
  void Remember(Prefix prefix, ShardId shard, uint64_t triples);

 private:
  struct Exception {
    ShardId shard;
    uint64_t triples;
  };

  explicit PrefixMemo(size_t shard_count) : shard_count_(shard_count) {}

  size_t shard_count_;
  absl::flat_hash_map<Prefix, Exception> exceptions_;
};

}  // namespace atl
