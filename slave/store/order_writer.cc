#include "slave/store/order_writer.h"

#include "slave/store/pieces.h"

namespace atl {

OrderWriter::OrderWriter(const ShardVersion& base, Order order, size_t page_rows, uint64_t stamp,
                         BlockWriter& blocks)
    : base_(base),
      directory_(base.directory(order)),
      order_(order),
      page_rows_(page_rows),
      stamp_(stamp),
      blocks_(blocks) {}

absl::Status OrderWriter::Add(std::span<const Key> keys) { return Merge(keys); }
absl::Status OrderWriter::Add(std::span<const Row> rows) { return Merge(rows); }

template <typename Item>
absl::Status OrderWriter::Merge(std::span<const Item> items) {
  for (const Item& item : items) {
    const Key& key = KeyOf(item);
    if (previous_ && ComparePrefix(key, *previous_, kKeyWidth) == 0) continue;
    previous_ = key;
    if (!page_limit_ || ComparePrefix(key, *page_limit_, kKeyWidth) > 0)
      RETURN_IF_ERROR(OpenPageFor(key));
    for (; old_next_ < old_rows_.size() && old_rows_[old_next_].key <= key; ++old_next_) {
      if (old_rows_[old_next_].key != key) new_rows_.push_back(old_rows_[old_next_]);
    }
    if (stamp_ != kRemoved) new_rows_.push_back(RowOf(item));
    if (new_rows_.size() >= 2 * page_rows_) RETURN_IF_ERROR(WriteFullPages());
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<uint64_t>> OrderWriter::Finish() {
  RETURN_IF_ERROR(CarryOver({directory_.chunks().size(), 0}));
  RETURN_IF_ERROR(WriteAllRows());
  RETURN_IF_ERROR(WriteChunks());
  return std::move(chunks_);
}

absl::Status OrderWriter::OpenPageFor(const Key& key) {
  page_limit_ = kGreatestKey;
  if (directory_.chunks().empty()) return absl::OkStatus();
  const PageDirectory::Place last = {directory_.chunks().size() - 1,
                                     directory_.chunks().back()->entries.size() - 1};
  PageDirectory::Place place = directory_.Locate(key, kKeyWidth);
  if (directory_.IsEnd(place)) place = last;
  if (place != last) page_limit_ = directory_[place].last;

  RETURN_IF_ERROR(CarryOver(place));
  kept_ = directory_.Next(place);
  ASSIGN_OR_RETURN(old_rows_, base_.ReadRows(directory_[place]));
  return absl::OkStatus();
}

absl::Status OrderWriter::CarryOver(PageDirectory::Place place) {
  for (; old_next_ < old_rows_.size(); ++old_next_) new_rows_.push_back(old_rows_[old_next_]);
  old_rows_.clear();
  old_next_ = 0;
  while (kept_ != place) {
    const uint64_t chunk_block = directory_.chunks()[kept_.chunk]->block;
    const bool too_few_for_a_page = !new_rows_.empty() && new_rows_.size() < page_rows_ / 4;
    if (directory_[kept_].patch || too_few_for_a_page) {
      ASSIGN_OR_RETURN(const std::vector<Row> rows, base_.ReadRows(directory_[kept_]));
      new_rows_.insert(new_rows_.end(), rows.begin(), rows.end());
      RETURN_IF_ERROR(WriteFullPages());
      kept_ = directory_.Next(kept_);
      continue;
    }
    RETURN_IF_ERROR(WriteAllRows());
    if (kept_.entry == 0 && kept_.chunk < place.chunk && chunk_block != kNoBlock) {
      RETURN_IF_ERROR(WriteChunks());
      chunks_.push_back(chunk_block);
      ++kept_.chunk;
    } else {
      entries_.push_back(directory_[kept_]);
      kept_ = directory_.Next(kept_);
    }
  }
  return absl::OkStatus();
}

// A page's worth is held back, so that the last page is at least half full.
absl::Status OrderWriter::WriteFullPages() {
  size_t done = 0;
  for (; new_rows_.size() - done >= 2 * page_rows_; done += page_rows_)
    RETURN_IF_ERROR(WritePage(std::span(new_rows_).subspan(done, page_rows_)));
  new_rows_.erase(new_rows_.begin(), new_rows_.begin() + static_cast<ptrdiff_t>(done));
  return absl::OkStatus();
}

// A page may run a quarter over, so that one more row does not leave two that are half empty.
absl::Status OrderWriter::WriteAllRows() {
  const size_t most = std::min(page_rows_ + page_rows_ / 4, kMaxPageRows);
  RETURN_IF_ERROR(
      ForEachPiece<Row>(new_rows_, most, [this](auto rows) { return WritePage(rows); }));
  new_rows_.clear();
  return absl::OkStatus();
}

absl::Status OrderWriter::WritePage(std::span<const Row> rows) {
  ASSIGN_OR_RETURN(const uint64_t block, blocks_.Add(EncodePage(rows)));
  entries_.push_back(DescribePage(order_, rows, block));
  return absl::OkStatus();
}

absl::Status OrderWriter::WriteChunks() {
  const std::vector<PageEntry> entries = std::exchange(entries_, {});
  return ForEachPiece<PageEntry>(
      entries, DirectoryChunk::kMaxEntries, [this](auto piece) -> absl::Status {
        ASSIGN_OR_RETURN(chunks_.emplace_back(), blocks_.Add(DirectoryChunk::Encode(piece)));
        return absl::OkStatus();
      });
}

}  // namespace atl
