#pragma once

#include <memory>
#include <vector>

#include "common/exec/operators/row_table.h"
#include "common/exec/run/fragment.h"

namespace atl {

// Pushes rows to the sink that it is given.
using RowSource = absl::FunctionRef<absl::Status(Sink)>;

// Says whether an operator may go on holding rows in memory.
class Allowance {
 public:
  explicit Allowance(const Execution& execution)
      : reservation_(execution.workspace().budget), most_(execution.operator_bytes()) {}

  bool Covers(size_t bytes) { return bytes <= most_ && reservation_.Resize(bytes); }

  // For what cannot spill: only the node's budget limits it.
  bool Stretch(size_t bytes) { return reservation_.Resize(bytes); }

 private:
  Reservation reservation_;
  size_t most_;
};

// Rows on disk, divided by a hash of their keys. Each depth divides them another way.
class Partitions {
 public:
  static constexpr size_t kCount = 16;

  Partitions(Fragment& fragment, size_t width, std::vector<size_t> keys, int depth);

  absl::Status Add(const Batch& batch);

  // Call it after the last Add.
  absl::Status Finish();

  uint64_t rows(size_t partition) const { return spools_[partition]->rows(); }
  absl::Status Replay(size_t partition, Sink sink) const;

 private:
  Fragment& fragment_;
  std::vector<size_t> keys_;
  int depth_;
  std::vector<std::unique_ptr<Spool>> spools_;
  std::vector<Batch> pending_;
};

}  // namespace atl
