#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/rdf/term.h"
#include "common/rdf/write/result_sink.h"

namespace atl::test {

using Row = std::vector<Term>;

// A whole result in memory. A graph's rows are its triples, and a dataset's its quads.
struct Answer {
  ResultKind kind = ResultKind::kSolutions;
  std::vector<std::string> variables;
  std::vector<Row> rows;
  bool boolean = false;
};

// Gathers a result, and fails on any call that breaks the contract of ResultSink.
class AnswerCollector : public ResultSink {
 public:
  absl::Status Begin(const ResultHeader& header) override;
  absl::Status Rows(const ResultRows& rows) override;
  absl::Status Boolean(bool value) override;
  absl::Status End() override;

  // Fails unless End was called.
  absl::StatusOr<Answer> Take();

 private:
  enum class State { kNew, kOpen, kEnded };

  State state_ = State::kNew;
  Answer answer_;
};

}  // namespace atl::test
