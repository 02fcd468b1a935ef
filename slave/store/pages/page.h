#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/rdf/stamp.h"
#include "slave/store/pages/order.h"

// A page holds sorted rows of one order, a column after another:
//
//   row count (varint) | four key columns | the stamps
//
// Each is as in common/codec/column_codec.h, where a column with one value takes a few bytes. A key
// has a row for each of its labels, in rising order, and they are all on one page.
namespace atl {

inline constexpr size_t kMaxPageRows = 4096;
inline constexpr size_t kMostLabelsAKey = 1024;

// The most to aim for, since a page may run a quarter over, and then to the end of its last key.
inline constexpr size_t kMaxAimedRows = 2048;

struct Row {
  Key key;
  uint64_t stamp;

  bool operator==(const Row&) const = default;
};

// For code that takes rows with or without their stamps.
inline const Key& KeyOf(const Key& key) { return key; }
inline const Key& KeyOf(const Row& row) { return row.key; }

// The first of sorted rows, at or after `from`, that starts a key; or their end.
inline size_t StartOfKey(std::span<const Row> rows, size_t from) {
  while (from > 0 && from < rows.size() && rows[from].key == rows[from - 1].key) ++from;
  return from;
}

// The rows from `first` on are all those of the row's key. It replaces the one that has its label,
// or joins them. Gives the stamp that it has replaced.
absl::StatusOr<std::optional<uint64_t>> PutRow(const Row& row, size_t first,
                                               std::vector<Row>& rows);

std::string EncodePage(std::span<const Row> rows);

// With the stamps, for rewriting.
absl::Status DecodeRows(std::string_view bytes, std::vector<Row>& rows);

// A decoded column. A constant one has a single value and a mask of 0.
struct PageColumn {
  const uint64_t* values = nullptr;
  size_t mask = 0;

  uint64_t operator[](size_t row) const { return values[row & mask]; }
  bool constant() const { return mask == 0; }

  // The first row in [from, end) for which `before` is false, or `end`. The rows for which it is
  // true must come first. It is quickest when the answer is near `from`.
  template <typename Before>
  size_t Gallop(size_t from, size_t end, Before before) const {
    if (from == end || !before((*this)[from])) return from;
    if (constant()) return end;
    size_t step = 1;
    for (; from + step < end && before(values[from + step]); step *= 2) from += step;
    // values[from] is before, and the answer is at most `length` rows on.
    for (size_t length = std::min(step, end - from); length > 1;) {
      const size_t half = length / 2;
      from += before(values[from + half]) ? half : 0;
      length -= half;
    }
    return from + 1;
  }
};

using PageColumns = std::array<PageColumn, kKeyWidth>;

// Rows [begin, end) of some columns.
struct Slice {
  const PageColumns* columns = nullptr;
  size_t begin = 0;
  size_t end = 0;

  // Keeps the rows that have `value` in a column by which they are sorted.
  void Narrow(size_t column, uint64_t value) {
    const PageColumn& sorted = (*columns)[column];
    begin = sorted.Gallop(begin, end, [value](uint64_t other) { return other < value; });
    end = sorted.Gallop(begin, end, [value](uint64_t other) { return other <= value; });
  }

  Key KeyAt(size_t row) const {
    return {(*columns)[0][row], (*columns)[1][row], (*columns)[2][row], (*columns)[3][row]};
  }

  // The end of the rows that agree with `row` in their first `length` columns.
  size_t EndOfRun(size_t row, size_t length) const {
    size_t run_end = end;
    for (size_t i = 0; i < length; ++i) {
      const PageColumn& column = (*columns)[i];
      run_end = column.Gallop(row + 1, run_end,
                              [&, same = column[row]](uint64_t value) { return value == same; });
    }
    return run_end;
  }
};

// A page's keys, decoded for reading, and perhaps its stamps.
class Page {
 public:
  // Fails with DataLoss if `bytes` is not a whole page.
  static absl::StatusOr<std::shared_ptr<const Page>> Decode(std::string_view bytes);

  // There must be a row.
  static std::shared_ptr<const Page> Of(std::span<const Row> rows, bool with_stamps = false);

  // Each key of a page with stamps that `sight` admits, once. Null if there is none.
  static std::shared_ptr<const Page> Visible(std::shared_ptr<const Page> stamped,
                                             const Sight& sight);

  Slice all() const { return {&columns_, 0, rows_}; }
  size_t bytes() const;

 private:
  size_t rows_ = 0;
  PageColumns columns_;
  Key constants_{};
  std::array<std::unique_ptr<uint64_t[]>, kKeyWidth> storage_;
  std::vector<uint64_t> stamps_;
};

}  // namespace atl
