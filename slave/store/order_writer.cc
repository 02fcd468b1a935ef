#include "slave/store/order_writer.h"

#include "common/base/status.h"

namespace atl {
namespace {

constexpr Key kGreatestKey = {~uint64_t{0}, ~uint64_t{0}, ~uint64_t{0}, ~uint64_t{0}};

// Visits the fewest pieces of about equal size that have at most `most` items.
template <typename Item, typename Visit>
absl::Status ForEachPiece(std::span<const Item> items, size_t most, Visit visit) {
  for (size_t pieces = (items.size() + most - 1) / most; pieces > 0; --pieces) {
    const size_t size = items.size() / pieces;
    RETURN_IF_ERROR(visit(items.first(size)));
    items = items.subspan(size);
  }
  return absl::OkStatus();
}

}  // namespace

OrderWriter::OrderWriter(const ShardVersion& base, Order order, size_t page_rows, uint64_t stamp,
                         BlockWriter& blocks, std::vector<uint64_t>& obsolete)
    : base_(base),
      directory_(base.directory(order)),
      order_(order),
      page_rows_(std::clamp<size_t>(page_rows, 1, kMaxPageRows)),
      stamp_(stamp),
      blocks_(blocks),
      obsolete_(obsolete) {}

absl::Status OrderWriter::Add(std::span<const Key> keys) {
  for (const Key& key : keys) {
    if (previous_ && ComparePrefix(key, *previous_, kKeyWidth) == 0) continue;
    previous_ = key;
    if (!page_limit_ || ComparePrefix(key, *page_limit_, kKeyWidth) > 0)
      RETURN_IF_ERROR(OpenPageFor(key));
    for (; old_next_ < old_rows_.size() && old_rows_[old_next_].key <= key; ++old_next_) {
      if (old_rows_[old_next_].key != key) new_rows_.push_back(old_rows_[old_next_]);
    }
    new_rows_.push_back({key, stamp_});
    // A page's worth is held back, so that the last page is at least half full.
    if (new_rows_.size() < 2 * page_rows_) continue;
    RETURN_IF_ERROR(WritePage(std::span(new_rows_).first(page_rows_)));
    new_rows_.erase(new_rows_.begin(), new_rows_.begin() + static_cast<ptrdiff_t>(page_rows_));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<uint64_t>> OrderWriter::Finish() {
  RETURN_IF_ERROR(ClosePage());
  RETURN_IF_ERROR(KeepEntriesBefore({directory_.chunks().size(), 0}));
  RETURN_IF_ERROR(WriteChunks());
  return std::move(chunks_);
}

absl::Status OrderWriter::OpenPageFor(const Key& key) {
  RETURN_IF_ERROR(ClosePage());
  page_limit_ = kGreatestKey;
  if (directory_.chunks().empty()) return absl::OkStatus();
  const PageDirectory::Place last = {directory_.chunks().size() - 1,
                                     directory_.chunks().back()->entries.size() - 1};
  PageDirectory::Place place = directory_.Locate(key, kKeyWidth);
  if (directory_.IsEnd(place)) place = last;
  if (place != last) page_limit_ = directory_[place].last;

  RETURN_IF_ERROR(KeepEntriesBefore(place));
  if (place.entry == 0) obsolete_.push_back(directory_.chunks()[place.chunk]->block);
  kept_ = directory_.Next(place);
  obsolete_.push_back(directory_[place].block);
  ASSIGN_OR_RETURN(const std::string bytes, base_.ReadBlock(directory_[place].block));
  return DecodeRows(bytes, old_rows_);
}

absl::Status OrderWriter::ClosePage() {
  for (; old_next_ < old_rows_.size(); ++old_next_) new_rows_.push_back(old_rows_[old_next_]);
  RETURN_IF_ERROR(
      ForEachPiece<Row>(new_rows_, page_rows_, [this](auto rows) { return WritePage(rows); }));
  new_rows_.clear();
  old_rows_.clear();
  old_next_ = 0;
  return absl::OkStatus();
}

absl::Status OrderWriter::WritePage(std::span<const Row> rows) {
  ASSIGN_OR_RETURN(const uint64_t block, blocks_.Add(EncodePage(rows)));
  const bool default_graph_only =
      order_ != Order::kGspo &&
      std::ranges::all_of(rows, [](const Row& row) { return row.key[kGraph] == Bits(kUnbound); });
  entries_.push_back({rows.front().key, rows.back().key, block, static_cast<uint32_t>(rows.size()),
                      default_graph_only});
  return absl::OkStatus();
}

absl::Status OrderWriter::KeepEntriesBefore(PageDirectory::Place place) {
  while (kept_ != place) {
    const uint64_t chunk_block = directory_.chunks()[kept_.chunk]->block;
    if (kept_.entry == 0 && kept_.chunk < place.chunk) {
      RETURN_IF_ERROR(WriteChunks());
      chunks_.push_back(chunk_block);
      ++kept_.chunk;
    } else {
      if (kept_.entry == 0) obsolete_.push_back(chunk_block);
      entries_.push_back(directory_[kept_]);
      kept_ = directory_.Next(kept_);
    }
  }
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
