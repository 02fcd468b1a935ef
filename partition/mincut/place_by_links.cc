#include "partition/mincut/place_by_links.h"

#include <algorithm>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "common/base/bytes.h"
#include "common/base/status.h"
#include "partition/census.h"
#include "partition/mincut/graph.h"
#include "partition/mincut/multilevel.h"

namespace atl {
namespace {

constexpr int kMaxVotingScans = 3;

std::optional<Edge> EdgeOf(const PlacementTask& task, const EncodedQuad& quad) {
  if (!IsStoredResource(quad.object) || quad.predicate == task.rdf_type ||
      quad.subject == quad.object) {
    return std::nullopt;
  }
  const Edge edge = {VertexOf(task, quad.subject), VertexOf(task, quad.object)};
  if (std::min(edge.from, edge.to) >= NewResourceCount(task)) return std::nullopt;
  return edge;
}

int WeightOf(const PlacementTask& task, const EncodedQuad& quad) {
  const auto found = task.link_weights.find(quad.predicate);
  return found == task.link_weights.end() ? 1 : found->second;
}

// As much of the resource graph as fits in memory. A vertex stands for a run of consecutive
// resources, which were first mentioned near each other, and the edges are a uniform sample.
class GraphSample {
 public:
  explicit GraphSample(const PlacementTask& task)
      : resource_count_(NewResourceCount(task)), anchor_count_(task.placement.shard_count()) {
    const size_t memory = std::max(task.memory_bytes, kMinMemory);
    const size_t max_size = memory / (kBytesPerVertex + kMinEdgesPerVertex * kBytesPerEdge);
    while (size() > std::min(max_size, kMaxEdges)) ++run_bits_;
    const size_t enough = std::max(kPlentyOfEdges, size() * kEnoughEdgesPerVertex);
    max_edges_ = std::min({(memory - size() * kBytesPerVertex) / kBytesPerEdge, enough, kMaxEdges});
    edges_.reserve(std::min<uint64_t>(max_edges_, task.quad_count));
  }

  void Add(Edge edge) {
    edge = {RunOf(edge.from), RunOf(edge.to)};
    if (edge.from == edge.to) return;
    if (++edges_seen_ <= max_edges_) {
      edges_.push_back(edge);
    } else if (const uint64_t slot = Mix(edges_seen_) % edges_seen_; slot < max_edges_) {
      edges_[slot] = edge;
    }
  }

  Graph TakeGraph(const std::vector<Weight>& resource_weights) {
    std::vector<Weight> weights(size());
    for (Vertex resource = 0; resource < resource_count_; ++resource) {
      Weight& weight = weights[RunOf(resource)];
      weight = SaturatedWeight(uint64_t{weight} + resource_weights[resource]);
    }
    return Graph::FromEdges(std::move(weights), anchor_count_, std::exchange(edges_, {}));
  }

  Vertex RunOf(Vertex vertex) const {
    return vertex < resource_count_ ? vertex >> run_bits_ : size() + (vertex - resource_count_);
  }

  bool is_whole() const { return run_bits_ == 0 && edges_seen_ <= max_edges_; }

 private:
  // At the peak, over all levels of coarsening.
  static constexpr size_t kBytesPerVertex = 32;
  static constexpr size_t kBytesPerEdge = 32;
  static constexpr size_t kMinMemory = 1 << 18;

  // A thinner sample falls apart, which does more harm than longer runs do.
  static constexpr size_t kMinEdgesPerVertex = 3;

  // More edges than both of these cost time and hardly change the cut.
  static constexpr size_t kPlentyOfEdges = 1 << 22;
  static constexpr size_t kEnoughEdgesPerVertex = 6;

  // Arcs are numbered in 32 bits.
  static constexpr size_t kMaxEdges = 1 << 30;

  size_t size() const { return ((resource_count_ - 1) >> run_bits_) + 1; }

  Vertex resource_count_;
  size_t anchor_count_;
  int run_bits_ = 0;
  size_t max_edges_ = 0;
  uint64_t edges_seen_ = 0;
  std::vector<Edge> edges_;
};

// Gives each resource its run's shard if it fits there, and counts it in the census's loads.
Parts PlaceResources(const GraphSample& sample, const Parts& run_parts, Census& census) {
  const Vertex count = census.weights.size();
  Parts parts(count + census.loads.size());
  for (Vertex vertex = 0; vertex < parts.size(); ++vertex) {
    parts[vertex] = run_parts[sample.RunOf(vertex)];
  }
  const auto put = [&](Vertex vertex) {
    parts[vertex] = census.loads.Put(parts[vertex], census.weights[vertex]);
  };
  for (const Vertex vertex : HeavyResources(census)) put(vertex);
  for (Vertex vertex = 0; vertex < count; ++vertex) {
    if (census.weights[vertex] <= census.loads.light_weight()) put(vertex);
  }
  return parts;
}

// A Boyer-Moore majority vote among a resource's neighbours on other shards. The rival has at least
// `lead` of them, so a lead above the neighbours at home proves that it is the better shard.
class Ballot {
 public:
  void Cast(ShardId home, ShardId vote) {
    if (vote == home) {
      if (at_home_ < std::numeric_limits<uint16_t>::max()) ++at_home_;
    } else if (lead_ == 0 || vote == rival_) {
      rival_ = vote;
      if (lead_ < std::numeric_limits<uint8_t>::max()) ++lead_;
    } else {
      --lead_;
    }
  }

  ShardId Winner(ShardId home) const { return lead_ > at_home_ ? rival_ : home; }

 private:
  uint16_t at_home_ = 0;
  uint8_t rival_ = 0;
  uint8_t lead_ = 0;
};

// Moves resources towards their neighbours in one scan, and returns how many.
absl::StatusOr<size_t> MoveByVote(const PlacementTask& task, Arrivals& arrivals, Census& census,
                                  Parts& parts) {
  std::vector<Ballot> ballots(parts.size());
  RETURN_IF_ERROR(arrivals.ScanQuads([&](std::span<const EncodedQuad> quads) {
    for (const EncodedQuad& quad : quads) {
      const std::optional<Edge> edge = EdgeOf(task, quad);
      for (int votes = WeightOf(task, quad); edge && votes > 0; --votes) {
        ballots[edge->from].Cast(parts[edge->from], parts[edge->to]);
        ballots[edge->to].Cast(parts[edge->to], parts[edge->from]);
      }
    }
  }));

  size_t moves = 0;
  for (Vertex vertex = 0; vertex < census.weights.size(); ++vertex) {
    const ShardId winner = ballots[vertex].Winner(parts[vertex]);
    if (winner == parts[vertex] || !census.loads.Fits(winner, census.weights[vertex])) continue;
    census.loads.Move(parts[vertex], winner, census.weights[vertex]);
    parts[vertex] = winner;
    ++moves;
  }
  return moves;
}

// A resource with no triples may get them in a later load and cannot move then, so no shard takes
// much more than its share of those.
void SpreadUndescribed(const Census& census, Parts& parts) {
  constexpr uint64_t kHarmlessPerShard = 4;
  const std::vector<Weight>& weights = census.weights;
  const uint64_t undescribed = std::count(weights.begin(), weights.end(), 0);
  ShardLoads counts(std::vector<uint64_t>(census.loads.size()),
                    undescribed + kHarmlessPerShard * census.loads.size());
  for (Vertex vertex = 0; vertex < weights.size(); ++vertex) {
    if (weights[vertex] == 0) parts[vertex] = counts.Put(parts[vertex], 1);
  }
}

}  // namespace

absl::StatusOr<PlacementResult> PlaceByLinks(const PlacementTask& task, Arrivals& arrivals) {
  GraphSample sample(task);
  const auto add_edge = [&](const EncodedQuad& quad) {
    const std::optional<Edge> edge = EdgeOf(task, quad);
    for (int copies = WeightOf(task, quad); edge && copies > 0; --copies) sample.Add(*edge);
  };
  ASSIGN_OR_RETURN(Census census, TakeCensus(task, arrivals, add_edge));
  const Parts run_parts =
      PartitionGraph(sample.TakeGraph(census.weights), census.loads, task.memory_bytes / 4);
  Parts parts = PlaceResources(sample, run_parts, census);

  const Vertex count = NewResourceCount(task);
  for (int scan = 0; scan < kMaxVotingScans && !sample.is_whole(); ++scan) {
    ASSIGN_OR_RETURN(const size_t moves, MoveByVote(task, arrivals, census, parts));
    if (moves <= count / 50) break;
  }
  SpreadUndescribed(census, parts);
  return PlacementResult{.shards = std::string(parts.begin(), parts.begin() + count)};
}

}  // namespace atl
