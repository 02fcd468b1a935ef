#pragma once

#include <algorithm>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"

namespace atl::reasoning {

// What lies below what. It keeps the links alone, and may have cycles.
template <typename Node>
class Hierarchy {
 public:
  void Add(Node lower, Node upper) {
    if (lower == upper) return;
    below_[upper].push_back(lower);
    above_[lower].push_back(upper);
  }

  bool HasBelow(Node node) const { return below_.contains(node); }

  // Each is sorted, and has the node itself.
  std::vector<Node> Below(Node node) const { return Reach(node, below_); }
  std::vector<Node> Above(Node node) const { return Reach(node, above_); }

 private:
  using Links = absl::flat_hash_map<Node, std::vector<Node>>;

  static std::vector<Node> Reach(Node start, const Links& links) {
    std::vector<Node> reached = {start};
    if (!links.contains(start)) return reached;
    absl::flat_hash_set<Node> seen = {start};
    for (size_t i = 0; i < reached.size(); ++i) {
      const auto found = links.find(reached[i]);
      if (found == links.end()) continue;
      for (const Node next : found->second) {
        if (seen.insert(next).second) reached.push_back(next);
      }
    }
    std::ranges::sort(reached);
    return reached;
  }

  Links below_;
  Links above_;
};

template <typename Item>
void SortWithoutRepeats(std::vector<Item>& items) {
  std::ranges::sort(items);
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

}  // namespace atl::reasoning
