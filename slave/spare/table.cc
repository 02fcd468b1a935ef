#include "slave/spare/table.h"

#include <algorithm>
#include <numeric>

#include "common/base/status.h"
#include "common/exec/batch_codec.h"

namespace atl {
namespace {

bool IsBefore(const Batch& rows, size_t width, uint32_t left, uint32_t right) {
  for (size_t i = 0; i < width; ++i) {
    const Column& column = rows.columns[i];
    if (column[left] != column[right]) return column[left] < column[right];
  }
  return false;
}

}  // namespace

SpareTable::Prefix SpareTable::PrefixOf(const Batch& rows, size_t row) {
  Prefix prefix{};
  for (size_t i = 0; i < std::min(prefix.size(), rows.columns.size()); ++i)
    prefix[i] = rows.columns[i][row];
  return prefix;
}

absl::Status SpareTable::AddRun(const Batch& rows) {
  const size_t width = rows.columns.size();
  Selection order(rows.rows);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(
      order, [&](uint32_t left, uint32_t right) { return IsBefore(rows, width, left, right); });
  rows_ += rows.rows;
  for (size_t i = 0; i < order.size(); ++i)
    keys_ += i == 0 || IsBefore(rows, key_width_, order[i - 1], order[i]) ? 1 : 0;
  std::vector<PageRecord>& run = runs_.emplace_back();
  Batch page(width);
  for (size_t begin = 0; begin < order.size(); begin += page.rows) {
    page.Clear();
    page.Append(rows, {&order[begin], std::min(page_rows_, order.size() - begin)});
    ASSIGN_OR_RETURN(const ScratchFile::Extent extent,
                     file_->Append(EncodeBatch(page, Effort::kSmall)));
    run.push_back({PrefixOf(page, 0), PrefixOf(page, page.rows - 1), extent});
  }
  return absl::OkStatus();
}

std::span<const SpareTable::PageRecord> SpareTable::PagesWith(std::span<const TermId> constants,
                                                              std::span<const PageRecord> run) {
  Prefix low{};
  Prefix high;
  high.fill(TermId{~uint64_t{0}});
  for (size_t i = 0; i < std::min(low.size(), constants.size()) && constants[i] != kUnbound; ++i)
    low[i] = high[i] = constants[i];
  const auto first = std::ranges::lower_bound(run, low, {}, &PageRecord::last);
  return {first, std::ranges::upper_bound(first, run.end(), high, {}, &PageRecord::first)};
}

uint64_t SpareTable::CountAtLeast(std::span<const TermId> constants) const {
  uint64_t inner_pages = 0;
  for (const std::vector<PageRecord>& run : runs_)
    inner_pages += std::max<size_t>(PagesWith(constants, run).size(), 2) - 2;
  return inner_pages * page_rows_;
}

absl::Status SpareTable::Read(std::span<const TermId> constants, size_t batch_rows, Sink sink,
                              absl::FunctionRef<absl::Status()> checkpoint) const {
  for (const std::vector<PageRecord>& run : runs_) {
    for (const PageRecord& page : PagesWith(constants, run)) {
      RETURN_IF_ERROR(ReadPage(page, constants, batch_rows, sink));
      RETURN_IF_ERROR(checkpoint());
    }
  }
  return absl::OkStatus();
}

absl::Status SpareTable::ReadPage(const PageRecord& page, std::span<const TermId> constants,
                                  size_t batch_rows, Sink sink) const {
  ASSIGN_OR_RETURN(const std::string bytes, file_->Read(page.extent));
  Batch rows;
  RETURN_IF_ERROR(DecodeBatch(bytes, rows));
  if (rows.columns.size() != constants.size())
    return absl::DataLossError("a page of the spare space is damaged");
  Selection kept(rows.rows);
  std::iota(kept.begin(), kept.end(), 0);
  for (size_t i = 0; i < constants.size(); ++i) {
    if (constants[i] == kUnbound) continue;
    std::erase_if(kept, [&](uint32_t row) { return rows.columns[i][row] != constants[i]; });
  }
  Batch some(constants.size());
  for (size_t begin = 0; begin < kept.size(); begin += batch_rows) {
    some.Append(rows, {&kept[begin], std::min(batch_rows, kept.size() - begin)});
    RETURN_IF_ERROR(Drain(some, sink));
  }
  return absl::OkStatus();
}

}  // namespace atl
