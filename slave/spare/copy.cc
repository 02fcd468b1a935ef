#include "slave/spare/copy.h"

#include "common/base/status.h"

namespace atl {
namespace {

// All copies share one range of the cache's keys, so no two of their blocks have one number.
uint64_t NewBlock() {
  static std::atomic<uint64_t> count = 0;
  return count++;
}

uint64_t CacheOffset() {
  static const uint64_t offset = NewCacheOffset();
  return offset;
}

// A pattern with a constant predicate reads no other. The last tells if there are named graphs.
bool ServesConstantPredicates(Order order) {
  return order == Order::kSpo || order == Order::kPso || order == Order::kPos ||
         order == Order::kGspo;
}

}  // namespace

SpareCopy::SpareCopy(CopyDesign design, std::unique_ptr<SpareFile> file, ClockCache<Page>& cache,
                     size_t page_rows)
    : design_(std::move(design)), file_(std::move(file)), page_rows_(page_rows) {
  version_.cache = &cache;
  version_.cache_offset = CacheOffset();
  version_.read_elsewhere = [this](uint64_t block) { return file_->Read(blocks_.at(block)); };
}

absl::Status SpareCopy::Add(Order order, std::span<const Row> rows) {
  if (!design_.is_hops() && !ServesConstantPredicates(order)) return absl::OkStatus();
  if (order != order_) RETURN_IF_ERROR(Finish());
  order_ = order;
  for (const Row& row : rows) {
    if (page_.empty() || page_.back().key != row.key) {
      if (page_.size() >= page_rows_) RETURN_IF_ERROR(WritePage());
      key_start_ = page_.size();
    }
    RETURN_IF_ERROR(PutRow(row, key_start_, page_).status());
  }
  return absl::OkStatus();
}

absl::Status SpareCopy::Finish() {
  if (!page_.empty()) RETURN_IF_ERROR(WritePage());
  if (!chunk_.entries.empty()) EndChunk();
  return absl::OkStatus();
}

absl::Status SpareCopy::WritePage() {
  const uint64_t block = NewBlock();
  ASSIGN_OR_RETURN(blocks_[block], file_->Append(EncodePage(page_)));
  chunk_.entries.push_back(DescribePage(order_, page_, block));
  chunk_.rows += page_.size();
  page_.clear();
  if (chunk_.entries.size() == DirectoryChunk::kMaxEntries) EndChunk();
  return absl::OkStatus();
}

void SpareCopy::EndChunk() {
  version_.directories[static_cast<size_t>(order_)].Append(
      std::make_shared<const DirectoryChunk>(std::exchange(chunk_, {})));
}

}  // namespace atl
