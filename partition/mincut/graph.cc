#include "partition/mincut/graph.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "common/base/bytes.h"

namespace atl {
namespace {

// True with the chance weight / threshold, and the same from both ends of an edge.
bool Survives(Vertex from, Vertex to, Weight weight, uint64_t threshold) {
  const uint64_t draw = Mix(uint64_t{std::min(from, to)} << 32 | std::max(from, to)) >> 48;
  return (draw + 1) * threshold <= uint64_t{weight} << 16;
}

}  // namespace

Graph Graph::FromEdges(std::vector<Weight> weights, size_t anchor_count,
                       std::span<const Edge> edges) {
  Graph graph;
  graph.anchor_count_ = anchor_count;
  graph.weights_ = std::move(weights);
  const Vertex size = graph.size();
  std::vector<uint32_t>& starts = graph.starts_;
  starts.resize(size + 1);
  for (const auto [from, to] : edges) {
    if (from < size) ++starts[from];
    if (to < size) ++starts[to];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  graph.targets_.resize(starts.back());
  for (const auto [from, to] : edges) {
    if (from < size) graph.targets_[--starts[from]] = to;
    if (to < size) graph.targets_[--starts[to]] = from;
  }
  return graph;
}

Graph Graph::Contract(const Clustering& clustering) const {
  const std::vector<Vertex>& cluster_of = clustering.cluster_of;
  std::vector<Vertex> first_member(clustering.size, kNoVertex);
  std::vector<Vertex> next_member(size());
  for (Vertex vertex = size(); vertex-- > 0;) {
    next_member[vertex] = std::exchange(first_member[cluster_of[vertex]], vertex);
  }

  Graph coarse;
  coarse.anchor_count_ = anchor_count_;
  coarse.weights_.reserve(clustering.size);
  coarse.starts_.reserve(clustering.size + 1);
  coarse.targets_.reserve(arc_count());
  coarse.arc_weights_.reserve(arc_count());
  coarse.starts_.push_back(0);
  Tally links(clustering.size + anchor_count_);
  for (Vertex cluster = 0; cluster < clustering.size; ++cluster) {
    uint64_t total = 0;
    for (Vertex member = first_member[cluster]; member != kNoVertex; member = next_member[member]) {
      total += weights_[member];
      ForEachArc(member, [&](Vertex neighbour, Weight weight) {
        if (cluster_of[neighbour] != cluster) links.Add(cluster_of[neighbour], weight);
      });
    }
    for (const Vertex neighbour : links.keys()) {
      coarse.targets_.push_back(neighbour);
      coarse.arc_weights_.push_back(links[neighbour]);
    }
    links.Clear();
    coarse.weights_.push_back(SaturatedWeight(total));
    coarse.starts_.push_back(coarse.arc_count());
  }
  return coarse;
}

void Graph::Thin(size_t max_arcs) {
  uint64_t threshold = 1;
  for (size_t left = arc_count(); left > max_arcs;) {
    threshold = std::max(threshold * 2, threshold * left / (max_arcs + 1));
    left = 0;
    for (Vertex vertex = 0; vertex < size(); ++vertex) {
      ForEachArc(vertex, [&](Vertex neighbour, Weight weight) {
        if (Survives(vertex, neighbour, weight, threshold)) ++left;
      });
    }
  }

  uint32_t kept = 0;
  for (Vertex vertex = 0; vertex < size(); ++vertex) {
    const uint32_t start = kept;
    ForEachArc(vertex, [&](Vertex neighbour, Weight weight) {
      if (!Survives(vertex, neighbour, weight, threshold)) return;
      targets_[kept] = neighbour;
      arc_weights_[kept++] = std::max(weight, SaturatedWeight(threshold));
    });
    starts_[vertex] = start;
  }
  starts_.back() = kept;
  targets_.resize(kept);
  targets_.shrink_to_fit();
  arc_weights_.resize(kept);
  arc_weights_.shrink_to_fit();
}

}  // namespace atl
