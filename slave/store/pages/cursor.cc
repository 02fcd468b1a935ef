#include "slave/store/pages/cursor.h"

namespace atl {
namespace {

// A merge branches too much for the processor to run ahead of it, and would wait for each line.
void Prefetch(const Slice& rows, size_t columns) {
  constexpr size_t kValuesALine = 8;
  for (size_t i = 0; i < columns; ++i) {
    const PageColumn& column = (*rows.columns)[i];
    for (size_t row = 0; !column.constant() && row < rows.end; row += kValuesALine)
      __builtin_prefetch(column.values + row);
  }
}

}  // namespace

void Cursor::Relocate() {
  if (entry_ != nullptr && ComparePrefix(low_, entry_->last, length_) > 0) {
    const PageDirectory::Place next = directory_.Next(place_);
    if (directory_.IsEnd(next) || ComparePrefix(low_, directory_[next].last, length_) <= 0) {
      MoveTo(next);
      return;
    }
  }
  MoveTo(directory_.Locate(low_, length_));
}

bool Cursor::MoveTo(PageDirectory::Place place) {
  if (directory_.IsEnd(place) || ComparePrefix(directory_[place].first, high_, length_) > 0) {
    state_ = State::kDone;
    return false;
  }
  row_ = 0;
  if (entry_ != &directory_[place]) {
    place_ = place;
    entry_ = &directory_[place];
    page_rows_ = {};
  }
  return true;
}

bool Cursor::Load() {
  if (leading_ < kKeyWidth && entry_->default_graph_only && version_.SeesWhole(*entry_) &&
      ComparePrefix(entry_->first, entry_->last, leading_) == 0) {
    for (size_t i = 0; i < kKeyWidth; ++i) summary_[i] = {&entry_->first[i], 0};
    page_rows_ = {&summary_, 0, entry_->rows};
    return true;
  }
  absl::StatusOr<std::shared_ptr<const Page>> page = version_.ReadPage(*entry_);
  if (!page.ok()) {
    status_ = page.status();
    state_ = State::kDone;
    return false;
  }
  if (*page == nullptr) {
    page_rows_ = {&summary_, 0, 0};
    return true;
  }
  const bool goes_on = page_ != nullptr && loaded_ + 1 == entry_;
  loaded_ = entry_;
  page_ = *std::move(page);
  page_rows_ = page_->all();
  if (goes_on) Prefetch(page_rows_, leading_);
  return true;
}

}  // namespace atl
