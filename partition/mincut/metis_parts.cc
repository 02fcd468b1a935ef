#include "partition/mincut/metis_parts.h"

#include <metis.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <mutex>
#include <numeric>

namespace atl {
namespace {

// METIS sums weights in 32 bits, and doubles some of the sums.
constexpr uint64_t kMaxWeightSum = 1 << 28;

// When a bisection leaves one side empty, METIS complains on standard output. It does not when
// every part needs this many vertices.
constexpr uint64_t kMinVerticesPerPart = 4;

constexpr idx_t kImbalancePerMille = 20;
constexpr idx_t kTries = 4;

// METIS puts the old handlers back with signal(), which loses their flags and masks. It also draws
// on rand(), so calls must take turns to be repeatable.
class MetisTurn {
 public:
  MetisTurn() : lock_(Mutex()) {
    sigaction(SIGTERM, nullptr, &on_terminate_);
    sigaction(SIGABRT, nullptr, &on_abort_);
  }
  MetisTurn(const MetisTurn&) = delete;
  MetisTurn& operator=(const MetisTurn&) = delete;
  ~MetisTurn() {
    sigaction(SIGTERM, &on_terminate_, nullptr);
    sigaction(SIGABRT, &on_abort_, nullptr);
  }

 private:
  static std::mutex& Mutex() {
    static std::mutex mutex;
    return mutex;
  }

  std::lock_guard<std::mutex> lock_;
  struct sigaction on_terminate_ {};
  struct sigaction on_abort_ {};
};

// The same proportions, with no zero and a sum that METIS can hold.
std::vector<idx_t> Scale(const std::vector<Weight>& weights) {
  const uint64_t divisor =
      std::accumulate(weights.begin(), weights.end(), uint64_t{0}) / kMaxWeightSum + 1;
  std::vector<idx_t> scaled;
  scaled.reserve(weights.size());
  for (const Weight weight : weights) {
    scaled.push_back(static_cast<idx_t>(std::max<uint64_t>(weight / divisor, 1)));
  }
  return scaled;
}

std::optional<std::vector<idx_t>> RunMetis(const Graph& graph) {
  std::vector<idx_t> starts = {0};
  std::vector<idx_t> targets;
  std::vector<Weight> arc_weights;
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    graph.ForEachArc(vertex, [&](Vertex neighbour, Weight weight) {
      if (neighbour >= graph.size()) return;
      targets.push_back(static_cast<idx_t>(neighbour));
      arc_weights.push_back(weight);
    });
    starts.push_back(static_cast<idx_t>(targets.size()));
  }
  if (targets.empty()) return std::nullopt;

  std::vector<idx_t> weights = Scale(graph.weights());
  const uint64_t heaviest = *std::max_element(weights.begin(), weights.end());
  const uint64_t total = std::accumulate(weights.begin(), weights.end(), uint64_t{0});
  if (heaviest * kMinVerticesPerPart * graph.anchor_count() > total) return std::nullopt;

  std::array<idx_t, METIS_NOPTIONS> options{};
  METIS_SetDefaultOptions(options.data());
  options[METIS_OPTION_SEED] = 1;
  options[METIS_OPTION_UFACTOR] = kImbalancePerMille;
  options[METIS_OPTION_NCUTS] = kTries;
  auto size = static_cast<idx_t>(graph.size());
  auto part_count = static_cast<idx_t>(graph.anchor_count());
  idx_t constraints = 1;
  idx_t cut = 0;
  std::vector<idx_t> parts(graph.size());
  const MetisTurn turn;
  const int outcome = METIS_PartGraphKway(
      &size, &constraints, starts.data(), targets.data(), weights.data(), /*vsize=*/nullptr,
      Scale(arc_weights).data(), &part_count, /*tpwgts=*/nullptr, /*ubvec=*/nullptr, options.data(),
      &cut, parts.data());
  if (outcome != METIS_OK) return std::nullopt;
  return parts;
}

// Pairs parts with shards, those with most edges between them first.
std::vector<ShardId> MatchShards(const Graph& graph, const std::vector<idx_t>& parts) {
  const size_t count = graph.anchor_count();
  std::vector<uint64_t> links(count * count);
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
    graph.ForEachArc(vertex, [&](Vertex neighbour, Weight weight) {
      if (neighbour < graph.size()) return;
      links[parts[vertex] * count + (neighbour - graph.size())] += weight;
    });
  }
  std::vector<size_t> pairs(links.size());
  std::iota(pairs.begin(), pairs.end(), 0);
  std::stable_sort(pairs.begin(), pairs.end(),
                   [&](size_t left, size_t right) { return links[left] > links[right]; });

  std::vector<ShardId> shards(count, kMaxShards);
  std::vector<bool> taken(count);
  for (const size_t pair : pairs) {
    if (shards[pair / count] != kMaxShards || taken[pair % count]) continue;
    shards[pair / count] = pair % count;
    taken[pair % count] = true;
  }
  return shards;
}

}  // namespace

std::optional<Parts> PartitionWithMetis(const Graph& graph) {
  const std::optional<std::vector<idx_t>> found = RunMetis(graph);
  if (!found) return std::nullopt;
  const std::vector<ShardId> shards = MatchShards(graph, *found);
  Parts parts(graph.size() + graph.anchor_count());
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) parts[vertex] = shards[(*found)[vertex]];
  std::iota(parts.begin() + graph.size(), parts.end(), 0);
  return parts;
}

}  // namespace atl
