#include "common/exec/operators/spill.h"

#include "common/base/bytes.h"
#include "common/base/status.h"

namespace atl {

Partitions::Partitions(Fragment& fragment, size_t width, std::vector<size_t> keys, int depth)
    : fragment_(fragment), keys_(std::move(keys)), depth_(depth), pending_(kCount, Batch(width)) {
  Workspace& workspace = fragment.execution().workspace();
  for (size_t i = 0; i < kCount; ++i) {
    spools_.push_back(std::make_unique<Spool>(workspace.scratch, workspace.budget));
  }
}

absl::Status Partitions::Add(const Batch& batch) {
  RawVector<uint64_t> hashes;
  HashRows(PickColumns(batch, keys_), batch.rows, Mix(depth_ + 1), hashes);
  std::array<Selection, kCount> selections;
  for (uint32_t row = 0; row < batch.rows; ++row) selections[hashes[row] % kCount].push_back(row);
  for (size_t i = 0; i < kCount; ++i) {
    pending_[i].Append(batch, selections[i]);
    if (pending_[i].rows * 2 < fragment_.batch_rows()) continue;
    RETURN_IF_ERROR(spools_[i]->Append(pending_[i]));
    pending_[i].Clear();
  }
  return absl::OkStatus();
}

absl::Status Partitions::Finish() {
  for (size_t i = 0; i < kCount; ++i) RETURN_IF_ERROR(spools_[i]->Append(pending_[i]));
  pending_.clear();
  return absl::OkStatus();
}

absl::Status Partitions::Replay(size_t partition, Sink sink) const {
  Batch batch;
  for (size_t i = 0; i < spools_[partition]->size(); ++i) {
    RETURN_IF_ERROR(spools_[partition]->Read(i, batch));
    RETURN_IF_ERROR(sink(batch));
    RETURN_IF_ERROR(fragment_.Checkpoint());
  }
  return absl::OkStatus();
}

}  // namespace atl
