#include "tests/answers/answer.h"

#include <utility>

namespace atl::test {

absl::Status AnswerCollector::Begin(const ResultHeader& header) {
  if (state_ != State::kNew) return absl::InternalError("the sink got a second Begin");
  state_ = State::kOpen;
  answer_.kind = header.kind;
  answer_.variables = header.variables;
  return absl::OkStatus();
}

absl::Status AnswerCollector::Rows(const ResultRows& rows) {
  if (state_ != State::kOpen || answer_.kind == ResultKind::kBoolean) {
    return absl::InternalError("the sink got rows out of turn");
  }
  size_t width = answer_.kind == ResultKind::kGraph ? 3 : 4;
  if (answer_.kind == ResultKind::kSolutions) width = answer_.variables.size();
  if (rows.columns.size() != width) {
    return absl::InternalError("the sink got rows that are not as wide as the header");
  }
  for (size_t i = 0; i < rows.size; ++i) {
    Row row;
    for (const auto& column : rows.columns) row.emplace_back(column[i]);
    answer_.rows.insert(answer_.rows.end(), rows.repeats.empty() ? 1 : rows.repeats[i], row);
  }
  return absl::OkStatus();
}

absl::Status AnswerCollector::Boolean(bool value) {
  if (state_ != State::kOpen || answer_.kind != ResultKind::kBoolean) {
    return absl::InternalError("the sink got a boolean out of turn");
  }
  answer_.boolean = value;
  return absl::OkStatus();
}

absl::Status AnswerCollector::End() {
  if (state_ != State::kOpen) return absl::InternalError("the sink got End out of turn");
  state_ = State::kEnded;
  return absl::OkStatus();
}

absl::StatusOr<Answer> AnswerCollector::Take() {
  if (state_ != State::kEnded) return absl::InternalError("the sink got no End");
  return std::move(answer_);
}

}  // namespace atl::test
