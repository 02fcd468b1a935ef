#include "master/federation/result_builder.h"

#include <algorithm>
#include <utility>

#include "common/base/status.h"

namespace atl {
namespace {

constexpr size_t kBatchCells = 4096;
constexpr size_t kBatchTextBytes = size_t{1} << 20;

}  // namespace

absl::Status ResultBuilder::AddVariable(std::string_view name) {
  if (head_ended_) return absl::InvalidArgumentError("the results have two heads");
  if (columns_.emplace(name, columns_.size()).second) header_.variables.emplace_back(name);
  return absl::OkStatus();
}

absl::Status ResultBuilder::SetKind(ResultKind kind) {
  if (std::exchange(kind_known_, true)) {
    return absl::InvalidArgumentError("the document holds more than one result");
  }
  header_.kind = kind;
  return absl::OkStatus();
}

absl::Status ResultBuilder::SetBoolean(bool value) {
  boolean_ = value;
  return SetKind(ResultKind::kBoolean);
}

absl::Status ResultBuilder::BeginSolutions() { return SetKind(ResultKind::kSolutions); }

void ResultBuilder::Bind(std::string_view variable, const TermView& term) {
  TermView copy{term.kind, text_.Copy(term.value)};
  if (term.kind == TermKind::kLiteral) {
    copy = term.language.empty() ? TermView::Typed(copy.value, text_.Copy(term.datatype))
                                 : TermView::Tagged(copy.value, text_.Copy(term.language));
  }
  bindings_.push_back({rows_, text_.Copy(variable), copy});
}

absl::Status ResultBuilder::EndSolution() {
  ++rows_;
  const bool full = rows_ >= RowsPerBatch() || text_.bytes() >= kBatchTextBytes;
  return head_ended_ && full ? SendRows() : absl::OkStatus();
}

absl::Status ResultBuilder::Finish() {
  if (!kind_known_) {
    return absl::InvalidArgumentError("the document holds neither solutions nor a boolean");
  }
  if (header_.kind == ResultKind::kBoolean) {
    RETURN_IF_ERROR(sink_.Begin({ResultKind::kBoolean}));
    RETURN_IF_ERROR(sink_.Boolean(boolean_));
  } else {
    if (!head_ended_) return absl::InvalidArgumentError("the results have no head");
    RETURN_IF_ERROR(SendRows());
  }
  return sink_.End();
}

size_t ResultBuilder::RowsPerBatch() const { return 1 + kBatchCells / (columns_.size() + 1); }

absl::Status ResultBuilder::SendRows() {
  if (!std::exchange(begun_, true)) RETURN_IF_ERROR(sink_.Begin(header_));
  auto begin = bindings_.cbegin();
  for (size_t first_row = 0; first_row < rows_; first_row += RowsPerBatch()) {
    const size_t end_row = std::min(rows_, first_row + RowsPerBatch());
    const auto end = std::partition_point(
        begin, bindings_.cend(), [&](const Binding& binding) { return binding.row < end_row; });
    RETURN_IF_ERROR(SendBatch({begin, end}, first_row, end_row - first_row));
    begin = end;
  }
  bindings_.clear();
  text_.Clear();
  rows_ = 0;
  return absl::OkStatus();
}

absl::Status ResultBuilder::SendBatch(std::span<const Binding> bindings, size_t first_row,
                                      size_t row_count) {
  std::vector<TermView> cells(columns_.size() * row_count);
  for (const Binding& binding : bindings) {
    const auto column = columns_.find(ToAbsl(binding.variable));
    if (column == columns_.end()) {
      return absl::InvalidArgumentError(
          Cat("a solution binds ?", binding.variable, ", which the head does not list"));
    }
    TermView& cell = cells[column->second * row_count + binding.row - first_row];
    if (cell.bound()) {
      return absl::InvalidArgumentError(Cat("a solution binds ?", binding.variable, " twice"));
    }
    cell = binding.term;
  }
  ResultRows rows{row_count};
  for (size_t column = 0; column < columns_.size(); ++column) {
    rows.columns.emplace_back(&cells[column * row_count], row_count);
  }
  return sink_.Rows(rows);
}

}  // namespace atl
