#include "partition/mincut/refinement.h"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

namespace atl {
namespace {

constexpr ShardId kUnplaced = kMaxShards;
constexpr int kMaxRounds = 4;

// Finds the shards that a vertex is drawn to.
class Attraction {
 public:
  Attraction(const Graph& graph, const Parts& parts, const ShardLoads& loads)
      : graph_(graph), parts_(parts), loads_(loads), links_(kUnplaced + 1) {}

  // Of the other shards with room for `vertex`, the one with most of its edges, or kUnplaced if
  // none has any.
  ShardId BestOther(Vertex vertex) {
    links_.Clear();
    graph_.ForEachArc(
        vertex, [&](Vertex neighbour, Weight weight) { links_.Add(parts_[neighbour], weight); });
    ShardId best = kUnplaced;
    for (const ShardId shard : links_.keys()) {
      if (shard == kUnplaced || shard == parts_[vertex]) continue;
      if (!loads_.Fits(shard, graph_.weights()[vertex])) continue;
      if (best == kUnplaced || links_[shard] > links_[best] ||
          (links_[shard] == links_[best] && loads_.load(shard) < loads_.load(best))) {
        best = shard;
      }
    }
    return best;
  }

  ShardId BestOtherOrLightest(Vertex vertex) {
    const ShardId best = BestOther(vertex);
    return best == kUnplaced ? loads_.Lightest() : best;
  }

  // By how much the cut falls if the vertex last asked about moves.
  int64_t Gain(ShardId from, ShardId to) const { return int64_t{links_[to]} - links_[from]; }

 private:
  const Graph& graph_;
  const Parts& parts_;
  const ShardLoads& loads_;
  Tally links_;
};

void Rebalance(const Graph& graph, ShardLoads& loads, Parts& parts) {
  const std::vector<Weight>& weights = graph.weights();
  Attraction attraction(graph, parts, loads);
  std::vector<std::pair<float, Vertex>> by_loss;
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    if (!loads.Overfull(parts[vertex]) || weights[vertex] == 0) continue;
    const int64_t gain = attraction.Gain(parts[vertex], attraction.BestOtherOrLightest(vertex));
    by_loss.emplace_back(static_cast<float>(-gain) / static_cast<float>(weights[vertex]), vertex);
  }
  std::sort(by_loss.begin(), by_loss.end());

  for (const auto& [loss, vertex] : by_loss) {
    if (!loads.Overfull(parts[vertex])) continue;
    const ShardId shard = attraction.BestOtherOrLightest(vertex);
    if (!loads.Fits(shard, weights[vertex])) continue;
    loads.Move(parts[vertex], shard, weights[vertex]);
    parts[vertex] = shard;
  }
}

// Returns the number of moves.
size_t MoveTowardsNeighbours(const Graph& graph, ShardLoads& loads, Parts& parts) {
  Attraction attraction(graph, parts, loads);
  size_t moves = 0;
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    const ShardId from = parts[vertex];
    const ShardId to = attraction.BestOther(vertex);
    if (to == kUnplaced) continue;
    const Weight weight = graph.weights()[vertex];
    const int64_t gain = attraction.Gain(from, to);
    // A move that gains nothing may still make room for one that does.
    if (gain < 0 || (gain == 0 && loads.load(to) + weight >= loads.load(from))) continue;
    loads.Move(from, to, weight);
    parts[vertex] = to;
    ++moves;
  }
  return moves;
}

std::vector<Vertex> BreadthFirstOrder(const Graph& graph) {
  std::vector<Vertex> order;
  std::vector<bool> queued(graph.size());
  const auto enqueue = [&](Vertex vertex) {
    if (vertex >= graph.size() || queued[vertex]) return;
    queued[vertex] = true;
    order.push_back(vertex);
  };
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    graph.ForEachArc(vertex, [&](Vertex neighbour, Weight /*weight*/) {
      if (neighbour >= graph.size()) enqueue(vertex);
    });
  }
  Vertex next_start = 0;
  for (size_t i = 0; i < graph.size(); ++i) {
    while (i == order.size()) enqueue(next_start++);
    graph.ForEachArc(order[i], [&](Vertex neighbour, Weight /*weight*/) { enqueue(neighbour); });
  }
  return order;
}

}  // namespace

Parts PartitionGreedily(const Graph& graph, ShardLoads loads) {
  Parts parts(graph.size() + graph.anchor_count(), kUnplaced);
  std::iota(parts.begin() + graph.size(), parts.end(), 0);
  Attraction attraction(graph, parts, loads);
  for (const Vertex vertex : BreadthFirstOrder(graph)) {
    parts[vertex] = attraction.BestOtherOrLightest(vertex);
    loads.Add(parts[vertex], graph.weights()[vertex]);
  }
  return parts;
}

void Refine(const Graph& graph, ShardLoads loads, Parts& parts) {
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    loads.Add(parts[vertex], graph.weights()[vertex]);
  }
  Rebalance(graph, loads, parts);
  for (int round = 0; round < kMaxRounds; ++round) {
    if (MoveTowardsNeighbours(graph, loads, parts) <= graph.size() / 1000) break;
  }
}

uint64_t DoubleCut(const Graph& graph, const Parts& parts) {
  uint64_t cut = 0;
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    graph.ForEachArc(vertex, [&](Vertex neighbour, uint64_t weight) {
      if (parts[neighbour] != parts[vertex]) cut += neighbour < graph.size() ? weight : 2 * weight;
    });
  }
  return cut;
}

}  // namespace atl
