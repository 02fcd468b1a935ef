#include "partition/hierarchical/prefix_tree.h"

#include <algorithm>
#include <numeric>

namespace atl {
namespace {

// A node and its entry in the index, with the room that both take to grow.
constexpr size_t kBytesPerNode = 128;
constexpr size_t kMinNodes = 1 << 10;
constexpr size_t kMaxNodes = 1 << 30;

}  // namespace

PrefixTree::PrefixTree(size_t memory_bytes)
    : max_nodes_(std::clamp(memory_bytes / kBytesPerNode, kMinNodes, kMaxNodes)), nodes_(1) {}

PrefixTree::Position PrefixTree::Add(std::span<const Prefix> prefixes, Weight triples) {
  NodeId node = kRoot;
  for (const Prefix& prefix : prefixes) {
    if (const auto found = ids_.find(prefix); found != ids_.end()) {
      node = found->second;
    } else if (&prefix == &prefixes.back() || nodes_.size() == max_nodes_) {
      return {node, prefix};
    } else {
      nodes_.push_back({.prefix = prefix, .parent = node});
      node = nodes_.size() - 1;
      ids_.emplace(prefix, node);
    }
    nodes_[node].triples += triples;
    if (triples == 0) ++nodes_[node].undescribed;
  }
  return {node, prefixes.back()};
}

void PrefixTree::Place(uint64_t max_undescribed, ShardLoads& loads, PrefixMemo& memo) {
  // Heavy prefixes choose while there is most room. A parent still precedes its children.
  std::vector<NodeId> order(nodes_.size() - 1);
  std::iota(order.begin(), order.end(), kRoot + 1);
  std::stable_sort(order.begin(), order.end(), [&](NodeId left, NodeId right) {
    return nodes_[left].triples > nodes_[right].triples;
  });

  for (const NodeId id : order) {
    Node& node = nodes_[id];
    node.shard = nodes_[node.parent].shard;
    if (node.shard != kSplit) continue;
    const ShardId former = memo.Recall(node.prefix);
    if (former != kSplit && node.undescribed <= max_undescribed &&
        (loads.Fits(former, node.triples) || loads.Fits(loads.Lightest(), node.triples))) {
      node.shard = loads.Put(former, node.triples);
    }
    memo.Remember(node.prefix, node.shard, node.triples + node.undescribed);
  }
}

}  // namespace atl
