#include "partition/mincut/clustering.h"

#include <numeric>
#include <utility>

namespace atl {
namespace {

constexpr int kRounds = 3;

// A cluster's label is the number of the vertex that it began with.
class Propagation {
 public:
  explicit Propagation(const Graph& graph)
      : graph_(graph),
        labels_(graph.size() + graph.anchor_count()),
        label_weights_(graph.weights()),
        links_(labels_.size()) {
    std::iota(labels_.begin(), labels_.end(), 0);
  }

  void Spread(Weight max_weight) {
    for (Vertex vertex = 0; vertex < graph_.size(); ++vertex) {
      CountLinks(vertex);
      const Vertex own = labels_[vertex];
      Vertex best = own;
      for (const Vertex label : links_.keys()) {
        if (label == own || links_[label] < links_[best]) continue;
        if (IsAnchor(label)) {
          best = label;
        } else if (HasRoom(label, vertex, max_weight) &&
                   (links_[label] > links_[best] ||
                    (best != own && !IsAnchor(best) &&
                     label_weights_[label] < label_weights_[best]))) {
          best = label;
        }
      }
      if (!IsAnchor(best)) Join(vertex, best);
    }
  }

  void PackLoners(Weight max_weight) {
    std::vector<bool> used(graph_.size());
    std::vector<bool> shared(graph_.size());
    for (Vertex vertex = 0; vertex < graph_.size(); ++vertex) {
      shared[labels_[vertex]] = used[labels_[vertex]];
      used[labels_[vertex]] = true;
    }
    const Vertex nowhere = labels_.size();
    std::vector<Vertex> open_packs(nowhere + 1, kNoVertex);
    for (Vertex vertex = 0; vertex < graph_.size(); ++vertex) {
      if (shared[labels_[vertex]]) continue;
      CountLinks(vertex);
      Vertex favourite = nowhere;
      for (const Vertex label : links_.keys()) {
        if (favourite == nowhere || links_[label] > links_[favourite]) favourite = label;
      }
      Vertex& pack = open_packs[favourite];
      if (pack != kNoVertex && HasRoom(pack, vertex, max_weight)) {
        Join(vertex, pack);
      } else {
        pack = labels_[vertex];
      }
    }
  }

  Clustering Finish() && {
    std::vector<Vertex> numbers(graph_.size(), kNoVertex);
    Vertex size = 0;
    for (Vertex& label : labels_) {
      if (IsAnchor(label)) {
        label = size + (label - graph_.size());
        continue;
      }
      if (numbers[label] == kNoVertex) numbers[label] = size++;
      label = numbers[label];
    }
    return {std::move(labels_), size};
  }

 private:
  bool IsAnchor(Vertex label) const { return label >= graph_.size(); }

  bool HasRoom(Vertex label, Vertex vertex, Weight max_weight) const {
    return uint64_t{label_weights_[label]} + graph_.weights()[vertex] <= max_weight;
  }

  void CountLinks(Vertex vertex) {
    links_.Clear();
    graph_.ForEachArc(
        vertex, [&](Vertex neighbour, Weight weight) { links_.Add(labels_[neighbour], weight); });
  }

  void Join(Vertex vertex, Vertex label) {
    label_weights_[labels_[vertex]] -= graph_.weights()[vertex];
    label_weights_[label] += graph_.weights()[vertex];
    labels_[vertex] = label;
  }

  const Graph& graph_;
  std::vector<Vertex> labels_;
  std::vector<Weight> label_weights_;
  Tally links_;
};

}  // namespace

Clustering FindClusters(const Graph& graph, Weight max_weight, Weight max_packed_weight) {
  Propagation propagation(graph);
  for (int round = 0; round < kRounds; ++round) propagation.Spread(max_weight);
  propagation.PackLoners(max_packed_weight);
  return std::move(propagation).Finish();
}

}  // namespace atl
