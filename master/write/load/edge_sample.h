#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "common/exec/batch.h"
#include "partition/placement.h"

namespace atl {

// An even sample of the statements whose object is a resource. It has all of them up to kMostEdges,
// and beyond that at least about half as many. Not thread-safe.
class EdgeSample {
 public:
  static constexpr size_t kMostEdges = size_t{1} << 16;

  // Takes a batch with subject, predicate and object.
  void Add(const Batch& quads);
  void Merge(const EdgeSample& other);

  // Drops the statements of a predicate.
  void LeaveOut(TermId predicate);

  bool empty() const { return edges_.empty(); }

  // The share whose subject and object lie on different shards. Nothing if the sample is empty.
  std::optional<double> ShareCut(const Placement& placement) const;

 private:
  struct Edge {
    uint64_t lot;  // As good as random. The sample has the edges whose lots are within the bar.
    TermId subject;
    TermId predicate;
    TermId object;
  };

  void LowerBar(uint64_t bar);

  std::vector<Edge> edges_;
  uint64_t bar_ = ~uint64_t{0};
  uint64_t seen_ = 0;
};

}  // namespace atl
