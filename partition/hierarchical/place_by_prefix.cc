#include "partition/hierarchical/place_by_prefix.h"

#include <algorithm>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "common/base/status.h"
#include "partition/census.h"
#include "partition/hierarchical/iri_prefixes.h"
#include "partition/hierarchical/prefix_memo.h"
#include "partition/hierarchical/prefix_tree.h"

namespace atl {
namespace {

// A family is a resource, its head, with the blank nodes that it reaches. It is placed as one.
class Families {
 public:
  // `referrers` has a subject that refers to each blank node, and kNoVertex for other resources.
  // Moves each member's weight to its head. A family stays light, so a long list makes several.
  Families(const std::vector<Vertex>& referrers, Census& census) : parents_(referrers.size()) {
    std::iota(parents_.begin(), parents_.end(), 0);
    std::vector<Weight>& weights = census.weights;
    const Weight limit = SaturatedWeight(census.loads.light_weight());
    for (Vertex blank = 0; blank < referrers.size(); ++blank) {
      if (referrers[blank] >= referrers.size()) continue;
      const Vertex head = HeadOf(referrers[blank]);
      if (head == blank || uint64_t{weights[head]} + weights[blank] > limit) continue;
      parents_[blank] = head;
      weights[head] += std::exchange(weights[blank], 0);
    }
  }

  Vertex HeadOf(Vertex vertex) {
    while (parents_[vertex] != vertex) {
      parents_[vertex] = parents_[parents_[vertex]];
      vertex = parents_[vertex];
    }
    return vertex;
  }

 private:
  std::vector<Vertex> parents_;
};

// The shard of an old subject that refers to each blank node, and a hashed one for the rest.
std::string ShardsOfReferrers(const PlacementTask& task, const std::vector<Vertex>& referrers) {
  const Vertex count = referrers.size();
  std::string shards(count, '\0');
  for (Vertex vertex = 0; vertex < count; ++vertex) {
    const Vertex referrer = referrers[vertex];
    const TermId id = MakeId(Tag::kBlank, task.placement.table_size() + vertex);
    const bool is_old = referrer >= count && referrer != kNoVertex;
    shards[vertex] = static_cast<char>(is_old ? referrer - count : task.placement.ShardOf(id));
  }
  return shards;
}

// As many resources as would make a light group if each came to have a typical subject's triples.
uint64_t MaxUndescribed(const Census& census) {
  const uint64_t subjects =
      census.weights.size() - std::count(census.weights.begin(), census.weights.end(), 0);
  return census.loads.light_weight() * subjects / std::max<uint64_t>(census.total_weight, 1);
}

// Replaces the shard that each resource would like with the one that it gets.
absl::Status PlaceHeads(const PlacementTask& task, Arrivals& arrivals, Census& census,
                        PrefixMemo& memo, std::string& shards) {
  ShardLoads& loads = census.loads;
  const auto is_heavy = [&](Vertex vertex) {
    return census.weights[vertex] > loads.light_weight();
  };
  for (const Vertex vertex : HeavyResources(census)) {
    shards[vertex] = static_cast<char>(loads.Put(loads.Lightest(), census.weights[vertex]));
  }

  PrefixTree tree(task.memory_bytes);
  std::vector<PrefixTree::NodeId> nodes(shards.size(), PrefixTree::kRoot);
  std::vector<Prefix> prefixes;
  RETURN_IF_ERROR(arrivals.ScanResources([&](uint64_t index, std::string_view iri) {
    const uint64_t vertex = index - task.placement.table_size();
    if (iri.empty() || vertex >= nodes.size() || is_heavy(vertex)) return;
    ListPrefixes(iri, prefixes);
    const auto [node, next] = tree.Add(prefixes, census.weights[vertex]);
    const ShardId former = memo.Recall(next);
    nodes[vertex] = node;
    shards[vertex] =
        static_cast<char>(former == kSplit ? memo.HashedShard(prefixes.back()) : former);
  }));
  tree.Place(MaxUndescribed(census), loads, memo);

  for (Vertex vertex = 0; vertex < nodes.size(); ++vertex) {
    if (is_heavy(vertex)) continue;
    ShardId shard = tree.ShardOf(nodes[vertex]);
    if (shard == kSplit) {
      shard = loads.Put(static_cast<uint8_t>(shards[vertex]), census.weights[vertex]);
    }
    shards[vertex] = static_cast<char>(shard);
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<PlacementResult> PlaceByPrefix(const PlacementTask& task, Arrivals& arrivals) {
  ASSIGN_OR_RETURN(PrefixMemo memo, PrefixMemo::Decode(task.memo, task.placement.shard_count()));

  std::vector<Vertex> referrers(NewResourceCount(task), kNoVertex);
  const auto note_referrer = [&](const EncodedQuad& quad) {
    if (TagOf(quad.object) != Tag::kBlank || quad.object == quad.subject) return;
    const Vertex blank = VertexOf(task, quad.object);
    if (blank >= referrers.size()) return;
    // An IRI takes precedence, as blank nodes may refer to each other in a ring.
    if (referrers[blank] == kNoVertex || TagOf(quad.subject) == Tag::kIri) {
      referrers[blank] = VertexOf(task, quad.subject);
    }
  };
  ASSIGN_OR_RETURN(Census census, TakeCensus(task, arrivals, note_referrer));
  Families families(referrers, census);
  std::string shards = ShardsOfReferrers(task, std::exchange(referrers, {}));

  RETURN_IF_ERROR(PlaceHeads(task, arrivals, census, memo, shards));
  for (Vertex vertex = 0; vertex < shards.size(); ++vertex) {
    shards[vertex] = shards[families.HeadOf(vertex)];
  }
  return PlacementResult{.shards = std::move(shards), .memo = memo.Encode()};
}

}  // namespace atl
