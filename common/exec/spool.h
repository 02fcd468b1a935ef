#pragma once

#include <filesystem>
#include <variant>
#include <vector>

#include "absl/status/status.h"
#include "common/base/memory/memory_budget.h"
#include "common/base/scratch_file.h"
#include "common/exec/batch.h"

namespace atl {

// A list of batches, in memory up to a size and on disk past it. Once it is written, any number of
// threads may read it.
class Spool {
 public:
  Spool(const std::filesystem::path& folder, MemoryBudget& budget, size_t memory_bytes = 0)
      : file_(folder), reservation_(budget), memory_bytes_(memory_bytes) {}

  absl::Status Append(const Batch& batch);

  // Replaces what `batch` holds.
  absl::Status Read(size_t index, Batch& batch) const;

  size_t size() const { return entries_.size(); }
  uint64_t rows() const { return rows_; }

 private:
  ScratchFile file_;
  Reservation reservation_;
  size_t memory_bytes_;
  std::vector<std::variant<std::unique_ptr<Batch>, ScratchFile::Extent>> entries_;
  uint64_t rows_ = 0;
};

}  // namespace atl
