#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "partition/census.h"
#include "partition/hierarchical/iri_prefixes.h"
#include "partition/hierarchical/prefix_memo.h"
#include "partition/shard_loads.h"

namespace atl {

// The prefixes of a load's IRIs, with the triples under each.
class PrefixTree {
 public:
  using NodeId = uint32_t;

  // The empty prefix, which is always split.
  static constexpr NodeId kRoot = 0;

  struct Position {
    NodeId node;  // The longest prefix in the tree.
    Prefix next;  // The one after it, or the whole IRI: what to place by if `node` is split.
  };

  // Once the tree fills `memory_bytes`, it takes no more prefixes.
  explicit PrefixTree(size_t memory_bytes);

  // Counts a resource under each of its `prefixes`.
  Position Add(std::span<const Prefix> prefixes, Weight triples);

  // Gives shards to the widest prefixes that fit on one, and splits the others. A resource with no
  // triples may get them in a later load and cannot move then, so a prefix with more than
  // `max_undescribed` of those is split too.
  void Place(uint64_t max_undescribed, ShardLoads& loads, PrefixMemo& memo);

  // After Place: a shard, or kSplit.
  ShardId ShardOf(NodeId node) const { return nodes_[node].shard; }

 private:
  struct Node {
    Prefix prefix = 0;
    uint64_t triples = 0;
    uint32_t undescribed = 0;
    NodeId parent = kRoot;
    ShardId shard = kSplit;
  };

  size_t max_nodes_;
  std::vector<Node> nodes_;  // A parent comes before its children.
  absl::flat_hash_map<Prefix, NodeId> ids_;
};

}  // namespace atl
