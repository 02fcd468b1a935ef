#pragma once

#include <atomic>
#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/synchronization/mutex.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/read/document.h"
#include "common/rdf/read/text/lexer.h"

namespace atl {

// Puts the chunks' outcomes back in order. A fault's line is known, and the fault known to be the
// first, only when all the chunks before it are in. Positions count from the start of their chunk.
class Outcomes {
 public:
  struct Skip {
    std::string_view statement;
    std::string cause;
    TextPosition place;
    uint64_t first_line = 1;
    uint64_t last_line = 1;
  };

  Outcomes(std::string_view name, const SkipHandler& handler) : name_(name), handler_(handler) {}

  // `end` is the end of the chunk, or the place of its fault.
  void Record(uint64_t number, TextPosition end, std::optional<SyntaxFault> fault);

  // A failure of the source, or of a sink, in chunk `number`. One in a chunk that is no longer
  // wanted is only the echo of an earlier failure or fault.
  void Fail(uint64_t number, absl::Status status);

  // Waits until all the chunks before this one are in, and then calls the handler.
  absl::Status Report(uint64_t number, const std::vector<Skip>& skips);

  void NoteStatements() { has_statements_.store(true, std::memory_order_relaxed); }

  bool Wanted(uint64_t number) const { return number < first_unwanted_; }
  const std::atomic<bool>& stopping() const { return stopping_; }
  absl::Status status() const;

  // Fails with the first fault if the document had nothing else. Call when the threads have ended.
  absl::Status CheckNotAllSkipped() const;

 private:
  struct Outcome {
    TextPosition end;
    std::optional<SyntaxFault> fault;
  };

  void StopFrom(uint64_t number) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  const std::string_view name_;
  const SkipHandler& handler_;
  std::string first_problem_;  // Only the thread of the first unsettled chunk may touch it.
  std::atomic<bool> has_statements_ = false;
  std::atomic<uint64_t> first_unwanted_ = std::numeric_limits<uint64_t>::max();
  std::atomic<bool> stopping_ = false;
  mutable absl::Mutex mutex_;
  absl::CondVar changed_;
  std::map<uint64_t, Outcome> waiting_ ABSL_GUARDED_BY(mutex_);
  uint64_t settled_ ABSL_GUARDED_BY(mutex_) = 0;
  TextPosition position_ ABSL_GUARDED_BY(mutex_);  // In the document, past the settled chunks.
  absl::Status status_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace atl
