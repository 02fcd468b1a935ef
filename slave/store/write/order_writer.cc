#include "slave/store/write/order_writer.h"

#include "slave/store/write/pieces.h"

namespace atl {

OrderWriter::OrderWriter(const ShardVersion& base, Order order, size_t page_rows, Rule rule,
                         BlockWriter& blocks)
    : base_(base),
      directory_(base.directory(order)),
      order_(order),
      page_rows_(page_rows),
      rule_(rule),
      blocks_(blocks) {}

absl::Status OrderWriter::Add(std::span<const Key> keys) { return Merge(keys); }
absl::Status OrderWriter::Add(std::span<const Row> rows) { return Merge(rows); }

template <typename Item>
absl::Status OrderWriter::Merge(std::span<const Item> items) {
  for (const Item& item : items) {
    const Key& key = KeyOf(item);
    if (!previous_ || ComparePrefix(key, *previous_, kKeyWidth) != 0)
      RETURN_IF_ERROR(StartKey(key));
    if (key_start_ < new_rows_.size()) {
      RETURN_IF_ERROR(Alter(RowOf(item)));
    } else if (rule_.stamp != kRemoved) {
      new_rows_.push_back(RowOf(item));
    }
  }
  return absl::OkStatus();
}

// Takes over the old rows up to the key's last.
inline absl::Status OrderWriter::StartKey(const Key& key) {
  if (new_rows_.size() >= 2 * page_rows_) RETURN_IF_ERROR(WriteFullPages());
  previous_ = key;
  if (!page_limit_ || ComparePrefix(key, *page_limit_, kKeyWidth) > 0)
    RETURN_IF_ERROR(OpenPageFor(key));
  while (old_next_ < old_rows_.size() && old_rows_[old_next_].key < key)
    new_rows_.push_back(old_rows_[old_next_++]);
  key_start_ = new_rows_.size();
  while (old_next_ < old_rows_.size() && old_rows_[old_next_].key == key)
    new_rows_.push_back(old_rows_[old_next_++]);
  return absl::OkStatus();
}

absl::Status OrderWriter::Alter(const Row& row) {
  if (rule_.stamp == kRemoved) {
    const auto seen = [this](const Row& stored) { return rule_.sight.Admits(stored.stamp); };
    new_rows_.erase(std::remove_if(new_rows_.begin() + static_cast<ptrdiff_t>(key_start_),
                                   new_rows_.end(), seen),
                    new_rows_.end());
    return absl::OkStatus();
  }
  ASSIGN_OR_RETURN(const std::optional<uint64_t> replaced, PutRow(row, key_start_, new_rows_));
  if (replaced && TimeOf(*replaced) < rule_.sight.since && TimeOf(row.stamp) >= rule_.sight.since)
    ++revived_;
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
    const DirectoryChunk& chunk = *directory_.chunks()[kept_.chunk];
    const bool too_few_for_a_page = !new_rows_.empty() && new_rows_.size() < page_rows_ / 4;
    if (const PageEntry& entry = directory_[kept_];
        entry.patch || too_few_for_a_page || Expires(entry)) {
      ASSIGN_OR_RETURN(std::vector<Row> rows, base_.ReadRows(entry));
      std::erase_if(rows, [this](const Row& row) { return TimeOf(row.stamp) < rule_.expiry; });
      new_rows_.insert(new_rows_.end(), rows.begin(), rows.end());
      RETURN_IF_ERROR(WriteFullPages());
      kept_ = directory_.Next(kept_);
      continue;
    }
    RETURN_IF_ERROR(WriteAllRows());
    if (kept_.entry == 0 && kept_.chunk < place.chunk && chunk.block != kNoBlock &&
        (rule_.expiry == 0 || std::ranges::none_of(chunk.entries, [this](const PageEntry& entry) {
           return Expires(entry);
         }))) {
      RETURN_IF_ERROR(WriteChunks());
      chunks_.push_back(chunk.block);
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
  while (new_rows_.size() - done >= 2 * page_rows_) {
    const size_t first = std::exchange(done, StartOfKey(new_rows_, done + page_rows_));
    RETURN_IF_ERROR(WritePage(std::span(new_rows_).subspan(first, done - first)));
  }
  new_rows_.erase(new_rows_.begin(), new_rows_.begin() + static_cast<ptrdiff_t>(done));
  return absl::OkStatus();
}

// A page may run a quarter over, so that one more row does not leave two that are half empty.
absl::Status OrderWriter::WriteAllRows() {
  const size_t most = page_rows_ + page_rows_ / 4;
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
