#include "slave/store/pages/page.h"

#include "common/base/memory/raw_vector.h"
#include "common/base/status.h"
#include "common/codec/column_codec.h"

namespace atl {
namespace {

absl::Status Damaged() { return absl::DataLossError("a page of triples is damaged"); }

template <typename AnyRow>
auto& Cell(AnyRow& row, size_t column) {
  return column < kKeyWidth ? row.key[column] : row.stamp;
}

}  // namespace

absl::StatusOr<std::optional<uint64_t>> PutRow(const Row& row, size_t first,
                                               std::vector<Row>& rows) {
  const auto label = [](const Row& stored) { return LabelOf(stored.stamp); };
  const auto place = std::ranges::lower_bound(rows.begin() + static_cast<ptrdiff_t>(first),
                                              rows.end(), label(row), {}, label);
  if (place != rows.end() && label(*place) == label(row))
    return std::exchange(place->stamp, row.stamp);
  if (rows.size() - first == kMostLabelsAKey)
    return absl::InvalidArgumentError(
        Cat("a triple can be stored under at most ", kMostLabelsAKey, " labels; join some with |"));
  rows.insert(place, row);
  return std::nullopt;
}

std::string EncodePage(std::span<const Row> rows) {
  std::string bytes;
  PutVarint(rows.size(), bytes);
  RawVector<uint64_t> values(rows.size());
  for (size_t column = 0; column <= kKeyWidth; ++column) {
    for (size_t row = 0; row < rows.size(); ++row) values[row] = Cell(rows[row], column);
    EncodeColumn(values, Effort::kSmall, bytes);
  }
  return bytes;
}

absl::Status DecodeRows(std::string_view bytes, std::vector<Row>& rows) {
  ByteReader in(bytes);
  const uint64_t count = in.Varint();
  if (count == 0 || count > kMaxPageRows) return Damaged();
  rows.resize(count);
  RawVector<uint64_t> values(count);
  for (size_t column = 0; column <= kKeyWidth; ++column) {
    DecodeColumn(in, values);
    if (!in.ok()) return Damaged();
    for (size_t row = 0; row < count; ++row) Cell(rows[row], column) = values[row];
  }
  return absl::OkStatus();
}

absl::StatusOr<std::shared_ptr<const Page>> Page::Decode(std::string_view bytes) {
  ByteReader in(bytes);
  auto page = std::make_shared<Page>();
  page->rows_ = in.Varint();
  if (page->rows_ == 0 || page->rows_ > kMaxPageRows) return Damaged();
  for (size_t i = 0; i < kKeyWidth; ++i) {
    if (NextColumnIsConstant(in)) {
      DecodeColumn(in, {&page->constants_[i], 1});
      page->columns_[i] = {&page->constants_[i], 0};
    } else {
      page->storage_[i] = std::make_unique_for_overwrite<uint64_t[]>(page->rows_);
      DecodeColumn(in, {page->storage_[i].get(), page->rows_});
      page->columns_[i] = {page->storage_[i].get(), ~size_t{0}};
    }
  }
  if (!in.ok()) return Damaged();
  return page;
}

std::shared_ptr<const Page> Page::Of(std::span<const Row> rows, bool with_stamps) {
  auto page = std::make_shared<Page>();
  page->stamps_.resize(with_stamps ? rows.size() : 0);
  for (size_t row = 0; row < page->stamps_.size(); ++row) page->stamps_[row] = rows[row].stamp;
  page->rows_ = rows.size();
  page->constants_ = rows[0].key;
  for (size_t i = 0; i < kKeyWidth; ++i) {
    page->columns_[i] = {&page->constants_[i], 0};
    if (std::ranges::all_of(rows, [&](const Row& row) { return row.key[i] == rows[0].key[i]; }))
      continue;
    page->storage_[i] = std::make_unique_for_overwrite<uint64_t[]>(rows.size());
    for (size_t row = 0; row < rows.size(); ++row) page->storage_[i][row] = rows[row].key[i];
    page->columns_[i] = {page->storage_[i].get(), ~size_t{0}};
  }
  return page;
}

std::shared_ptr<const Page> Page::Visible(std::shared_ptr<const Page> stamped, const Sight& sight) {
  const Slice rows = stamped->all();
  std::array<uint16_t, kMaxPageRows> kept;
  size_t count = 0;
  for (size_t row = 0; row < rows.end; ++row) {
    const uint64_t stamp = stamped->stamps_[row];
    if (!sight.Admits(stamp)) continue;
    const bool may_repeat =
        count > 0 && LabelOf(stamp) > LabelOf(stamped->stamps_[kept[count - 1]]);
    if (!may_repeat || rows.KeyAt(row) != rows.KeyAt(kept[count - 1])) kept[count++] = row;
  }
  if (count == rows.end) return stamped;
  if (count == 0) return nullptr;
  auto page = std::make_shared<Page>();
  page->rows_ = count;
  page->constants_ = stamped->constants_;
  for (size_t i = 0; i < kKeyWidth; ++i) {
    const PageColumn& column = stamped->columns_[i];
    page->columns_[i] = {&page->constants_[i], 0};
    if (column.constant()) continue;
    page->storage_[i] = std::make_unique_for_overwrite<uint64_t[]>(count);
    for (size_t row = 0; row < count; ++row) page->storage_[i][row] = column.values[kept[row]];
    page->columns_[i] = {page->storage_[i].get(), ~size_t{0}};
  }
  return page;
}

size_t Page::bytes() const {
  const size_t varying = kKeyWidth - std::ranges::count_if(columns_, &PageColumn::constant);
  return sizeof *this + (varying * rows_ + stamps_.size()) * sizeof(uint64_t);
}

}  // namespace atl
