#pragma once

#include <memory>
#include <span>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "common/exec/plan/copy_design.h"
#include "common/spare/spare_file.h"
#include "slave/store/pages/shard_version.h"

namespace atl {

// Triples of other shards, with their stamps, as pages in a spare file. Operators read it as they
// do a shard. Once it is finished, any number of threads may.
class SpareCopy {
 public:
  SpareCopy(CopyDesign design, std::unique_ptr<SpareFile> file, ClockCache<Page>& cache,
            size_t page_rows);
  SpareCopy(const SpareCopy&) = delete;
  SpareCopy& operator=(const SpareCopy&) = delete;

  // Takes the orders one after another, each sorted.
  absl::Status Add(Order order, std::span<const Row> rows);
  absl::Status Finish();

  const CopyDesign& design() const { return design_; }
  const ShardVersion& version() const { return version_; }
  uint64_t bytes() const { return file_->size(); }

 private:
  absl::Status WritePage();
  void EndChunk();

  CopyDesign design_;
  std::unique_ptr<SpareFile> file_;
  size_t page_rows_;
  absl::flat_hash_map<uint64_t, ScratchFile::Extent> blocks_;
  ShardVersion version_;

  Order order_ = Order::kSpo;
  std::vector<Row> page_;
  size_t key_start_ = 0;  // In page_, of its last key.
  DirectoryChunk chunk_;
};

}  // namespace atl
