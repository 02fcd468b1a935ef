#include "slave/store/pages/shard_version.h"

#include <atomic>

#include "common/base/status.h"

namespace atl {

absl::StatusOr<std::shared_ptr<const Page>> ShardVersion::ReadPage(const PageEntry& entry,
                                                                   bool with_stamps) const {
  constexpr uint64_t kStampedBit = uint64_t{1}
                                   << 41;  // No number of a block or a patch gets so high.
  const uint64_t name = (entry.patch ? entry.patch->number : cache_offset + entry.block) |
                        (with_stamps ? kStampedBit : 0);
  std::shared_ptr<const Page> page = cache->Find(name);
  if (page) return page;
  if (entry.patch || with_stamps) {
    ASSIGN_OR_RETURN(const std::vector<Row> rows, ReadRows(entry));
    page = Page::Of(rows, with_stamps);
  } else {
    ASSIGN_OR_RETURN(const std::string bytes, ReadBlock(entry.block));
    ASSIGN_OR_RETURN(page, Page::Decode(bytes));
  }
  cache->Insert(name, page, page->bytes());
  return page;
}

absl::StatusOr<std::vector<Row>> ShardVersion::ReadRows(const PageEntry& entry) const {
  std::vector<Row> rows;
  if (entry.block != kNoBlock) {
    ASSIGN_OR_RETURN(const std::string bytes, ReadBlock(entry.block));
    RETURN_IF_ERROR(DecodeRows(bytes, rows));
  }
  if (entry.patch) {
    rows = Overlay(rows, entry.patch->rows);
    std::erase_if(rows, [](const Row& row) { return row.stamp == kRemoved; });
  }
  if (rows.size() != entry.rows) return absl::DataLossError("a page disagrees with its directory");
  return rows;
}

// Leaves room for the numbers of blocks, and stays below the numbers of patches.
uint64_t NewCacheOffset() {
  static std::atomic<uint64_t> count = 0;
  return (count++ << 43) >> 1;
}

ShardView::ShardView(const ShardVersion& version) : version_(&version) {
  static const Sight* const all = new Sight;
  sight_ = all;
}

absl::StatusOr<std::shared_ptr<const Page>> ShardView::ReadPage(const PageEntry& entry) const {
  if (SeesWhole(entry)) return version_->ReadPage(entry, false);
  if (entry.AllBefore(sight_->since)) return nullptr;
  ASSIGN_OR_RETURN(std::shared_ptr<const Page> stamped, version_->ReadPage(entry, true));
  return Page::Visible(std::move(stamped), *sight_);
}

}  // namespace atl
