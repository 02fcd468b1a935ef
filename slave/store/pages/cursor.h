#pragma once

#include <memory>

#include "slave/store/pages/shard_version.h"

namespace atl {

// Finds the rows of one order that start with a key. Keys that come in rising order are cheap,
// since each search goes on from the last: a run of them is a merge join that skips.
class Cursor {
 public:
  Cursor(ShardView version, Order order)
      : version_(version), directory_(version.directory(order)) {}

  // The reader looks at the first `length` columns and the graph alone, and seeks no more than
  // those. A page of the default graph that is constant in them is then not read at all.
  void ReadOnlyLeading(size_t length) { leading_ = length; }

  // Starts on the rows whose first `length` columns lie between those of `low` and `high`, which
  // may differ only in the last of them.
  void Seek(const Key& low, const Key& high, size_t length) {
    low_ = low;
    high_ = high;
    length_ = length;
    state_ = State::kHere;
    if (entry_ == nullptr || ComparePrefix(low, entry_->last, length) > 0 ||
        ComparePrefix(low, entry_->first, length) <= 0) {
      Relocate();
    } else if (row_ > 0 && ComparePrefix(page_rows_.KeyAt(row_ - 1), low, length) >= 0) {
      row_ = 0;
    }
  }

  // Gives the next of those rows, valid until the next call. False at their end, or on a failure.
  bool Next(Slice& slice) {
    do {
      if (state_ == State::kDone || (state_ == State::kOnward && !Advance())) return false;
      if (page_rows_.end == 0 && !Load()) return false;
      slice = {page_rows_.columns, row_, page_rows_.end};
      for (size_t i = 0; i < length_; ++i) {
        const PageColumn& column = (*slice.columns)[i];
        slice.begin = column.Gallop(slice.begin, slice.end,
                                    [low = low_[i]](uint64_t value) { return value < low; });
        slice.end = column.Gallop(slice.begin, slice.end,
                                  [high = high_[i]](uint64_t value) { return value <= high; });
      }
      row_ = slice.begin;
      state_ = slice.end == page_rows_.end ? State::kOnward : State::kDone;
    } while (slice.begin == slice.end);  // The page's last rows may be hidden.
    return true;
  }

  // The rows of the page that it read last, if any. Valid until the next Seek or Next.
  const Slice& page() const { return page_rows_; }

  const absl::Status& status() const { return status_; }

 private:
  enum class State { kHere, kOnward, kDone };

  void Relocate();
  bool Advance() { return MoveTo(directory_.Next(place_)); }
  bool MoveTo(PageDirectory::Place place);
  bool Load();

  ShardView version_;
  const PageDirectory& directory_;
  size_t leading_ = kKeyWidth;
  Key low_{};
  Key high_{};
  size_t length_ = 0;
  State state_ = State::kDone;

  PageDirectory::Place place_;
  const PageEntry* entry_ = nullptr;
  std::shared_ptr<const Page> page_;
  const PageEntry* loaded_ = nullptr;  // That of page_.
  PageColumns summary_;                // Stands in for a page that is not read.
  Slice page_rows_;                    // Empty until the page is loaded.
  size_t row_ = 0;                     // The rows before it are below the key.
  absl::Status status_;
};

}  // namespace atl
