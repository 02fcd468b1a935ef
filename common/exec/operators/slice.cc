#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "common/base/status.h"
#include "common/exec/operators/operators.h"

namespace atl {

absl::Status RunSlice(const PlanNode& node, Fragment& fragment, Sink sink) {
  if (node.limit == 0) return absl::OkStatus();
  const std::vector<Variable>& columns = fragment.node(node.inputs[0]).columns;
  const std::optional<size_t> partition =
      node.marker ? FindColumn(columns, *node.marker) : std::nullopt;
  const uint64_t end = AddWeights(node.offset, node.limit);
  uint64_t passed = 0;
  absl::flat_hash_map<TermId, uint64_t> passed_by_partition;
  bool full = false;

  Projection projection(columns, node.columns);
  Selection kept;
  const absl::Status status = fragment.Run(node.inputs[0], [&](Batch& batch) {
    kept.clear();
    for (uint32_t row = 0; row < batch.rows; ++row) {
      uint64_t& position = partition ? passed_by_partition[batch.columns[*partition][row]] : passed;
      const uint64_t first = std::max(position, node.offset);
      position = AddWeights(position, batch.weight(row));
      const uint64_t last = std::min(position, end);
      if (first >= last) continue;
      kept.push_back(row);
      if (!batch.weights.empty()) batch.weights[row] = last - first;
    }
    if (passed == kCountless && end == kCountless) return TooManySolutions();
    batch.Keep(kept);
    RETURN_IF_ERROR(projection.Push(batch, sink));
    full = passed >= end;
    return full ? Enough() : absl::OkStatus();
  });
  return full ? absl::OkStatus() : status;
}

}  // namespace atl
