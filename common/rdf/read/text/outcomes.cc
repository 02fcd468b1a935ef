#include "common/rdf/read/text/outcomes.h"

#include <utility>

#include "common/base/status.h"
#include "common/rdf/read/faults.h"

namespace atl {
namespace {

TextPosition InDocument(TextPosition chunk_start, TextPosition in_chunk) {
  return {chunk_start.line + in_chunk.line - 1,
          (in_chunk.line == 1 ? chunk_start.column - 1 : 0) + in_chunk.column};
}

}  // namespace

void Outcomes::Record(uint64_t number, TextPosition end, std::optional<SyntaxFault> fault) {
  const absl::MutexLock lock(&mutex_);
  if (fault) StopFrom(number);
  waiting_[number] = {end, std::move(fault)};
  for (auto next = waiting_.begin();
       status_.ok() && next != waiting_.end() && next->first == settled_;
       next = waiting_.erase(next), ++settled_) {
    const Outcome& outcome = next->second;
    position_ = InDocument(position_, outcome.end);
    if (outcome.fault) status_ = SyntaxErrorAt(name_, position_, outcome.fault->cause);
  }
  changed_.SignalAll();
}

void Outcomes::Fail(uint64_t number, absl::Status status) {
  const absl::MutexLock lock(&mutex_);
  if (!Wanted(number)) return;
  status_ = std::move(status);
  StopFrom(0);
  changed_.SignalAll();
}

absl::Status Outcomes::Report(uint64_t number, const std::vector<Skip>& skips) {
  TextPosition start;
  {
    const absl::MutexLock lock(&mutex_);
    while (Wanted(number) && settled_ != number) changed_.Wait(&mutex_);
    start = position_;
  }
  for (const Skip& skip : skips) {
    if (!Wanted(number)) return absl::CancelledError();
    SkippedStatement skipped = {PlacedCause(name_, InDocument(start, skip.place), skip.cause),
                                std::string(skip.statement.substr(0, kMaxSkippedTextBytes))};
    if (first_problem_.empty()) first_problem_ = skipped.problem;
    if (skip.first_line != skip.last_line) {
      skipped.problem += Cat(" (the statement takes lines ", start.line + skip.first_line - 1,
                             " to ", start.line + skip.last_line - 1, ")");
    }
    RETURN_IF_ERROR(handler_(skipped));
  }
  return absl::OkStatus();
}

absl::Status Outcomes::status() const {
  const absl::MutexLock lock(&mutex_);
  return status_;
}

absl::Status Outcomes::CheckNotAllSkipped() const {
  if (has_statements_ || first_problem_.empty()) return absl::OkStatus();
  return absl::InvalidArgumentError(Cat(first_problem_, ". No statement in the file is valid"));
}

void Outcomes::StopFrom(uint64_t number) {
  if (Wanted(number)) first_unwanted_ = number;
  stopping_ = true;
}

}  // namespace atl
