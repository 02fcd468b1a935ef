#include "partition/mincut/multilevel.h"

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

#include "partition/mincut/clustering.h"
#include "partition/mincut/metis_parts.h"
#include "partition/mincut/refinement.h"

namespace atl {
namespace {

// A cluster is about as heavy as a shard's slack at most, so that it can always move.
constexpr uint64_t kClustersPerShard = 32;

// A level's clusters are at most this many times as heavy as its vertices are on average. Small
// steps let true neighbours find each other before a hub gathers them.
constexpr uint64_t kGrowthPerLevel = 16;

constexpr size_t kMetisVertices = 20'000;
constexpr size_t kMinMetisArcs = 20'000;
constexpr size_t kMaxMetisArcs = 400'000;
constexpr size_t kMetisBytesPerArc = 96;

// A load is small if it is less than this fraction of the store.
constexpr uint64_t kSmallLoadDivisor = 8;

class Multilevel {
 public:
  Multilevel(const Graph& graph, const ShardLoads& loads, size_t metis_bytes)
      : loads_(loads),
        total_weight_(std::accumulate(graph.weights().begin(), graph.weights().end(), uint64_t{0})),
        is_small_(total_weight_ * kSmallLoadDivisor < loads.mean() * loads.size()),
        metis_arcs_(std::clamp(metis_bytes / kMetisBytesPerArc, kMinMetisArcs, kMaxMetisArcs)) {}

  // Each level is at least a tenth smaller than the last, which bounds the recursion.
  Parts Partition(const Graph& graph) const {
    if (!is_small_ && graph.size() <= std::min(kMetisVertices, metis_arcs_ / 4) &&
        graph.arc_count() <= metis_arcs_) {
      return PartitionCoarsest(graph);
    }
    const Clustering clustering = Cluster(graph);
    if (uint64_t{clustering.size} * 10 > uint64_t{graph.size()} * 9) {
      return PartitionCoarsest(graph);
    }
    Graph coarse = graph.Contract(clustering);
    coarse.Thin(std::max(graph.arc_count() / 2, metis_arcs_));
    const Parts coarse_parts = Partition(coarse);

    Parts parts;
    parts.reserve(clustering.cluster_of.size());
    for (const Vertex cluster : clustering.cluster_of) parts.push_back(coarse_parts[cluster]);
    Refine(graph, loads_, parts);
    return parts;
  }

 private:
  Clustering Cluster(const Graph& graph) const {
    const uint64_t limit = std::min(loads_.mean() / kClustersPerShard,
                                    (total_weight_ / graph.size() + 1) * kGrowthPerLevel);
    // Unrelated vertices gain nothing from one shard, so even a small load spreads them.
    const uint64_t packed_limit = total_weight_ / (loads_.size() * kClustersPerShard);
    return FindClusters(graph, SaturatedWeight(limit),
                        SaturatedWeight(std::min(limit, packed_limit)));
  }

  // METIS knows nothing of anchors, so the greedy partition wins when most edges lead to them.
  // It must win clearly, as it tends to leave the last shard short.
  Parts PartitionCoarsest(const Graph& graph) const {
    Parts greedy = PartitionGreedily(graph, loads_);
    Refine(graph, loads_, greedy);
    if (is_small_) return greedy;
    std::optional<Parts> metis = PartitionWithMetis(SimpleGraph(graph));
    if (!metis) return greedy;
    Refine(graph, loads_, *metis);
    if (DoubleCut(graph, greedy) * 10 < DoubleCut(graph, *metis) * 9) return greedy;
    return *std::move(metis);
  }

  // The same vertices, with no parallel edges and few enough for METIS.
  Graph SimpleGraph(const Graph& graph) const {
    Clustering identity{std::vector<Vertex>(graph.size() + graph.anchor_count()), graph.size()};
    std::iota(identity.cluster_of.begin(), identity.cluster_of.end(), 0);
    Graph simple = graph.Contract(identity);
    simple.Thin(metis_arcs_);
    return simple;
  }

  const ShardLoads& loads_;
  uint64_t total_weight_;
  bool is_small_;
  size_t metis_arcs_;
};

}  // namespace

Parts PartitionGraph(const Graph& graph, const ShardLoads& loads, size_t metis_bytes) {
  return Multilevel(graph, loads, metis_bytes).Partition(graph);
}

}  // namespace atl
