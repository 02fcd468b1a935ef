#pragma once

#include "absl/status/statusor.h"
#include "common/exec/run/sink.h"

namespace atl {

// Sets `batch` to a source's next rows, or gives false at its end.
using NextBatch = absl::FunctionRef<absl::StatusOr<bool>(size_t source, Batch& batch)>;

// Merges sources whose rows are sorted by their payloads.
absl::Status MergeSorted(size_t source_count, NextBatch next, size_t batch_rows, Sink sink);

}  // namespace atl
