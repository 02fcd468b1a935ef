#include "common/exec/spool.h"

#include "common/base/status.h"
#include "common/exec/batch_codec.h"

namespace atl {

absl::Status Spool::Append(const Batch& batch) {
  if (batch.rows == 0) return absl::OkStatus();
  rows_ += batch.rows;
  const size_t wanted = reservation_.bytes() + sizeof batch + batch.bytes();
  if (wanted <= memory_bytes_ && reservation_.Resize(wanted)) {
    entries_.emplace_back(std::make_unique<Batch>(batch));
    return absl::OkStatus();
  }
  ASSIGN_OR_RETURN(const ScratchFile::Extent extent, file_.Append(EncodeBatch(batch)));
  entries_.emplace_back(extent);
  return absl::OkStatus();
}

absl::Status Spool::Read(size_t index, Batch& batch) const {
  if (const auto* held = std::get_if<std::unique_ptr<Batch>>(&entries_[index])) {
    batch = **held;
    return absl::OkStatus();
  }
  std::string bytes;
  RETURN_IF_ERROR(file_.Read(std::get<ScratchFile::Extent>(entries_[index]), bytes));
  return DecodeBatch(bytes, batch);
}

}  // namespace atl
