#include "partition/census.h"

#include <numeric>
#include <span>
#include <utility>

#include "common/base/bytes.h"
#include "common/base/status.h"

namespace atl {
namespace {

uint64_t HashOf(const EncodedQuad& quad) {
  return Mix(Mix(Mix(Bits(quad.subject)) + Bits(quad.predicate)) + Bits(quad.object)) ^
         Mix(Bits(quad.graph));
}

// A Bloom filter with all of a key's bits in one word. When it is full it starts again.
class RepeatFilter {
 public:
  RepeatFilter(uint64_t keys, size_t bytes)
      : words_(std::clamp<uint64_t>(std::min(keys / kKeysPerWord + 1, bytes / sizeof(uint64_t)),
                                    kMinWords, kMaxWords)) {}

  void Prefetch(uint64_t hash) const { __builtin_prefetch(&words_[WordOf(hash)]); }

  // False if the key seems to be there already.
  bool Insert(uint64_t hash) {
    uint64_t mask = 0;
    for (int i = 0; i < kBitsPerKey; ++i) mask |= uint64_t{1} << (hash >> (6 * i) & 63);
    uint64_t& word = words_[WordOf(hash)];
    if ((word & mask) == mask) return false;
    if (++size_ > words_.size() * kKeysPerWord) {
      std::fill(words_.begin(), words_.end(), 0);
      size_ = 1;
    }
    word |= mask;
    return true;
  }

 private:
  static constexpr int kBitsPerKey = 5;
  static constexpr uint64_t kKeysPerWord = 4;
  static constexpr uint64_t kMinWords = 256;
  static constexpr uint64_t kMaxWords = uint64_t{1} << 32;

  size_t WordOf(uint64_t hash) const { return ((hash >> 32) * words_.size()) >> 32; }

  std::vector<uint64_t> words_;
  uint64_t size_ = 0;
};

}  // namespace

absl::StatusOr<Census> TakeCensus(const PlacementTask& task, Arrivals& arrivals,
                                  absl::FunctionRef<void(const EncodedQuad&)> visit) {
  constexpr size_t kLookahead = 16;
  std::vector<Weight> weights(NewResourceCount(task));
  std::vector<uint64_t> held = task.shard_triples;
  held.resize(task.placement.shard_count());
  RepeatFilter seen(task.quad_count, task.memory_bytes / 2);

  RETURN_IF_ERROR(arrivals.ScanQuads([&](std::span<const EncodedQuad> quads) {
    for (size_t i = 0; i < quads.size(); ++i) {
      if (i + kLookahead < quads.size()) seen.Prefetch(HashOf(quads[i + kLookahead]));
      const Vertex subject = VertexOf(task, quads[i].subject);
      const bool is_new = subject < weights.size();
      // A subject's first quad is no repeat, whatever the filter says.
      if (!seen.Insert(HashOf(quads[i])) && !(is_new && weights[subject] == 0)) continue;
      if (is_new) {
        weights[subject] = SaturatedWeight(uint64_t{weights[subject]} + 1);
      } else {
        ++held[subject - weights.size()];
      }
      visit(quads[i]);
    }
  }));

  const uint64_t total = std::accumulate(weights.begin(), weights.end(), uint64_t{0});
  return Census{std::move(weights), total, ShardLoads(std::move(held), total)};
}

std::vector<Vertex> HeavyResources(const Census& census) {
  const std::vector<Weight>& weights = census.weights;
  std::vector<Vertex> heavy;
  for (Vertex vertex = 0; vertex < weights.size(); ++vertex) {
    if (weights[vertex] > census.loads.light_weight()) heavy.push_back(vertex);
  }
  std::stable_sort(heavy.begin(), heavy.end(),
                   [&](Vertex left, Vertex right) { return weights[left] > weights[right]; });
  return heavy;
}

}  // namespace atl
