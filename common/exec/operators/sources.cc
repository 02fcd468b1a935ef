// The operators that read rows that are already there: VALUES, and a spool.

#include "common/base/status.h"
#include "common/exec/operators/operators.h"

namespace atl {

absl::Status RunValues(const PlanNode& node, Fragment& fragment, Sink sink) {
  const Execution& execution = fragment.execution();
  Selection owners;
  for (size_t i = 0; i < node.keys.size(); ++i) {
    if (node.keys[i] == node.marker) execution.FindOwners(node.table.columns[i], owners);
  }
  Projection projection(node.keys, node.columns);
  Batch batch(node.keys.size());
  Selection rows;
  for (uint32_t row = 0; row < node.table.rows; ++row) {
    if (owners.empty() || owners[row] == execution.part()) rows.push_back(row);
    if (rows.size() < fragment.batch_rows() && row + 1 < node.table.rows) continue;
    batch.Clear();
    batch.Append(node.table, rows);
    rows.clear();
    RETURN_IF_ERROR(projection.Push(batch, sink));
    RETURN_IF_ERROR(fragment.Checkpoint());
  }
  return absl::OkStatus();
}

absl::Status RunReplay(const PlanNode& node, Fragment& fragment, Sink sink) {
  ASSIGN_OR_RETURN(const Spool* spool, fragment.execution().AwaitSpool(node.inputs[0]));
  Projection projection(fragment.node(node.inputs[0]).columns, node.columns);
  Batch batch;
  for (size_t i = 0; i < spool->size(); ++i) {
    RETURN_IF_ERROR(spool->Read(i, batch));
    if (node.unweighted) batch.weights.clear();
    RETURN_IF_ERROR(projection.Push(batch, sink));
    RETURN_IF_ERROR(fragment.Checkpoint());
  }
  return absl::OkStatus();
}

}  // namespace atl
