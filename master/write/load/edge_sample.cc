#include "master/write/load/edge_sample.h"

#include <algorithm>

namespace atl {

void EdgeSample::Add(const Batch& quads) {
  const auto& columns = quads.columns;
  for (size_t row = 0; row < quads.rows; ++row) {
    const uint64_t lot = Mix(++seen_);
    if (lot <= bar_ && IsStoredResource(columns[2][row]))
      edges_.push_back({lot, columns[0][row], columns[1][row], columns[2][row]});
  }
  while (edges_.size() > kMostEdges) LowerBar(bar_ / 2);
}

void EdgeSample::Merge(const EdgeSample& other) {
  edges_.insert(edges_.end(), other.edges_.begin(), other.edges_.end());
  LowerBar(std::min(bar_, other.bar_));
}

void EdgeSample::LeaveOut(TermId predicate) {
  std::erase_if(edges_, [&](const Edge& edge) { return edge.predicate == predicate; });
}

std::optional<double> EdgeSample::ShareCut(const Placement& placement) const {
  if (edges_.empty()) return std::nullopt;
  const auto cut = std::ranges::count_if(edges_, [&](const Edge& edge) {
    return placement.ShardOf(edge.subject) != placement.ShardOf(edge.object);
  });
  return static_cast<double>(cut) / static_cast<double>(edges_.size());
}

void EdgeSample::LowerBar(uint64_t bar) {
  bar_ = bar;
  std::erase_if(edges_, [&](const Edge& edge) { return edge.lot > bar; });
}

}  // namespace atl
