#include "cli/terminal/table.h"

#include <algorithm>
#include <utility>

#include "cli/terminal/text.h"

namespace atl::cli {
namespace {

constexpr size_t kPageBytes = 1 << 20;

}  // namespace

Table::Table(std::vector<std::string> heading, ByteSink& out)
    : out_(out), heading_(std::move(heading)), widths_(heading_.size()) {
  Measure(heading_);
}

absl::Status Table::Add(std::vector<std::string> cells) {
  Measure(page_.emplace_back(std::move(cells)));
  return page_.size() < kPageRows && page_bytes_ < kPageBytes ? absl::OkStatus() : Flush();
}

absl::Status Table::Flush() { return page_.empty() ? absl::OkStatus() : out_.Write(TakePage()); }

absl::Status Table::Finish() { return out_.WriteLast(TakePage()); }

void Table::Measure(std::vector<std::string>& cells) {
  for (size_t column = 0; column < cells.size(); ++column) {
    cells[column] = EscapeLine(cells[column]);
    page_bytes_ += cells[column].size();
    const size_t width = std::min(DisplayWidth(cells[column]), kMaxColumnWidth);
    if (width <= widths_[column]) continue;
    widths_[column] = width;
    heading_due_ = heading_due_ || column + 1 < cells.size();
  }
}

void Table::AppendRow(const std::vector<std::string>& cells, std::string& text) const {
  for (size_t column = 0; column < cells.size(); ++column) {
    text += cells[column];
    if (column + 1 == cells.size()) break;
    text.append(widths_[column] - std::min(widths_[column], DisplayWidth(cells[column])), ' ');
    text += column + 2 == cells.size() && cells.back().empty() ? " |" : " | ";
  }
  text += '\n';
}

std::string Table::TakePage() {
  std::string text;
  if (std::exchange(heading_due_, false)) {
    AppendRow(heading_, text);
    for (size_t column = 0; column < widths_.size(); ++column) {
      text.append(column == 0 ? "" : "-+-").append(widths_[column], '-');
    }
    text += '\n';
  }
  for (const std::vector<std::string>& cells : page_) AppendRow(cells, text);
  page_.clear();
  page_bytes_ = 0;
  return text;
}

}  // namespace atl::cli
