#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "partition/census.h"

namespace atl {

struct Edge {
  Vertex from;
  Vertex to;
};

// The shard of each vertex of a graph, anchors included.
using Parts = std::vector<uint8_t>;

// Maps each vertex, anchors included, to one of a smaller graph.
struct Clustering {
  std::vector<Vertex> cluster_of;
  Vertex size = 0;  // Without the anchors.
};

// An undirected, weighted graph without self-loops. An edge is an arc at each end, except that an
// anchor, numbered from size() on, has no arcs or weight of its own.
class Graph {
 public:
  // Parallel edges stay apart.
  static Graph FromEdges(std::vector<Weight> weights, size_t anchor_count,
                         std::span<const Edge> edges);

  // Merges the vertices of each cluster, and parallel edges.
  Graph Contract(const Clustering& clustering) const;

  // Drops light edges at random until at most `max_arcs` arcs are left, and makes those that stay
  // heavier, so that every cut keeps its expected weight. Parallel edges must have been merged.
  void Thin(size_t max_arcs);

  Vertex size() const { return weights_.size(); }
  size_t anchor_count() const { return anchor_count_; }
  size_t arc_count() const { return targets_.size(); }
  const std::vector<Weight>& weights() const { return weights_; }

  // Calls visit(neighbour, weight).
  template <typename Visit>
  void ForEachArc(Vertex vertex, Visit visit) const {
    for (uint32_t arc = starts_[vertex], end = starts_[vertex + 1]; arc < end; ++arc) {
      visit(targets_[arc], arc_weights_.empty() ? 1 : arc_weights_[arc]);
    }
  }

 private:
  size_t anchor_count_ = 0;
  std::vector<Weight> weights_;
  std::vector<uint32_t> starts_;
  std::vector<Vertex> targets_;
  std::vector<Weight> arc_weights_;  // Empty if all are 1.
};

// Sums weights by key, and is cleared in time proportional to the keys that were used.
class Tally {
 public:
  explicit Tally(size_t key_count) : sums_(key_count) {}

  // `weight` is not 0.
  void Add(uint32_t key, Weight weight) {
    if (sums_[key] == 0) keys_.push_back(key);
    sums_[key] = SaturatedWeight(uint64_t{sums_[key]} + weight);
  }

  void Clear() {
    for (const uint32_t key : keys_) sums_[key] = 0;
    keys_.clear();
  }

  Weight operator[](uint32_t key) const { return sums_[key]; }
  const std::vector<uint32_t>& keys() const { return keys_; }

 private:
  std::vector<Weight> sums_;
  std::vector<uint32_t> keys_;
};

}  // namespace atl
