#include "common/exec/run/sink.h"

#include <algorithm>

namespace atl {

Projection::Projection(std::span<const Variable> from, std::span<const Variable> to)
    : identity_(std::ranges::equal(from, to)) {
  if (identity_) return;
  projected_.columns.resize(to.size());
  for (const Variable variable : to) {
    const auto found = std::ranges::find(from, variable);
    sources_.push_back(found == from.end() ? kAbsent : found - from.begin());
  }
}

absl::Status Projection::Push(Batch& batch, Sink sink) {
  if (batch.rows == 0) return absl::OkStatus();
  if (identity_) return sink(batch);
  projected_.rows = batch.rows;
  projected_.weights.swap(batch.weights);
  projected_.payloads.swap(batch.payloads);
  for (size_t i = 0; i < sources_.size(); ++i) {
    if (sources_[i] == kAbsent) {
      projected_.columns[i].assign(batch.rows, kUnbound);
    } else {
      projected_.columns[i].swap(batch.columns[sources_[i]]);
    }
  }
  return sink(projected_);
}

}  // namespace atl
