#include "slave/store/cursor.h"

namespace atl {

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
  if (leading_ < kKeyWidth && entry_->default_graph_only &&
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
  page_ = *std::move(page);
  page_rows_ = page_->all();
  return true;
}

}  // namespace atl
