#pragma once

#include <span>

#include "common/exec/plan/plan.h"
#include "common/exec/run/sink.h"

namespace atl {

// Pushes the left rows that a join other than an inner one gives on their own, from a flag for each
// that says whether it matched. `projection` leads to the node's columns.
inline absl::Status PushByMatch(const PlanNode& node, Batch& left, std::span<const uint8_t> matched,
                                Projection& projection, Sink sink) {
  if (node.join == JoinKind::kMark) {
    return projection.Push(left, [&](Batch& marked) {
      if (const auto column = FindColumn(node.columns, node.marker.value_or(Variable{}))) {
        for (size_t row = 0; row < marked.rows; ++row) {
          marked.columns[*column][row] = BooleanId(matched[row] != 0);
        }
      }
      return sink(marked);
    });
  }
  Selection kept;
  for (uint32_t row = 0; row < left.rows; ++row) {
    if ((matched[row] != 0) == (node.join == JoinKind::kSemi)) kept.push_back(row);
  }
  left.Keep(kept);
  return projection.Push(left, sink);
}

}  // namespace atl
