#include "slave/store/pages/difference.h"

#include <algorithm>

#include "common/base/status.h"

namespace atl {
namespace {

// Walks a version in the order SPO, and reads a page only when a row of it is taken.
class RowWalker {
 public:
  RowWalker(const ShardVersion& version, const Key& from)
      : version_(version),
        directory_(version.directory(Order::kSpo)),
        place_(directory_.Locate(from, kKeyWidth)) {}

  absl::Status SkipTo(const Key& from) {
    while (!done() && key() < from) RETURN_IF_ERROR(Take().status());
    return absl::OkStatus();
  }

  bool done() const { return between_pages() && directory_.IsEnd(place_); }

  // These two require a row.
  const Key& key() const { return between_pages() ? directory_[place_].first : rows_[next_].key; }
  absl::StatusOr<Row> Take() {
    if (between_pages()) {
      ASSIGN_OR_RETURN(rows_, version_.ReadRows(directory_[place_]));
      next_ = 0;
      place_ = directory_.Next(place_);
    }
    return rows_[next_++];
  }

  absl::Status TakeAll(const Key& wanted, std::vector<Row>& rows) {
    rows.clear();
    while (!done() && key() == wanted) {
      ASSIGN_OR_RETURN(rows.emplace_back(), Take());
    }
    return absl::OkStatus();
  }

  // Moves both past the pages that they are about to read alike.
  void SkipShared(RowWalker& other) {
    while (between_pages() && other.between_pages() && !done() && !other.done()) {
      const PageEntry& mine = directory_[place_];
      const PageEntry& theirs = other.directory_[other.place_];
      if (&mine == &theirs) {
        place_ = {place_.chunk + 1, 0};
        other.place_ = {other.place_.chunk + 1, 0};
      } else if (mine.block == theirs.block && mine.patch == theirs.patch) {
        place_ = directory_.Next(place_);
        other.place_ = other.directory_.Next(other.place_);
      } else {
        return;
      }
    }
  }

 private:
  bool between_pages() const { return next_ == rows_.size(); }

  const ShardVersion& version_;
  const PageDirectory& directory_;
  PageDirectory::Place place_;  // The next page to read.
  std::vector<Row> rows_;
  size_t next_ = 0;
};

}  // namespace

absl::StatusOr<ShardDifference> Compare(const ShardVersion& before, const ShardVersion& after,
                                        const Key& from, size_t most_rows) {
  RowWalker old_rows(before, from);
  RowWalker new_rows(after, from);
  RETURN_IF_ERROR(old_rows.SkipTo(from));
  RETURN_IF_ERROR(new_rows.SkipTo(from));
  ShardDifference difference;
  std::vector<Row> were;
  std::vector<Row> are;
  for (size_t compared = 0;; ++compared) {
    old_rows.SkipShared(new_rows);
    if (old_rows.done() && new_rows.done()) return difference;
    const Key key = std::min(old_rows.done() ? kGreatestKey : old_rows.key(),
                             new_rows.done() ? kGreatestKey : new_rows.key());
    if (compared == most_rows) {
      difference.next = key;
      return difference;
    }
    RETURN_IF_ERROR(old_rows.TakeAll(key, were));
    RETURN_IF_ERROR(new_rows.TakeAll(key, are));
    if (were == are) continue;
    const auto label = [](const Row& row) { return LabelOf(row.stamp); };
    if (!std::ranges::includes(are, were, {}, label, label)) difference.removed.push_back(key);
    difference.added.insert(difference.added.end(), are.begin(), are.end());
  }
}

}  // namespace atl
