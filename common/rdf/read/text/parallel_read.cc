#include "common/rdf/read/text/parallel_read.h"

#include <atomic>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <thread>
#include <utility>
#include <vector>

#include "absl/synchronization/mutex.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/read/faults.h"
#include "common/rdf/read/text/chunker.h"
#include "common/rdf/read/text/line_parser.h"
#include "common/rdf/read/text/turtle_parser.h"

namespace atl {
namespace {

// Puts the chunks' outcomes back in order. A fault's line is known, and the fault known to be the
// first, only when all the chunks before it are in.
class Outcomes {
 public:
  explicit Outcomes(std::string_view name) : name_(name) {}

  void Record(uint64_t number, std::string_view text, std::optional<SyntaxFault> fault) {
    const TextPosition end = PositionAfter(fault ? text.substr(0, fault->offset) : text);
    const absl::MutexLock lock(&mutex_);
    if (fault) StopFrom(number);
    waiting_[number] = {end, std::move(fault)};
    for (auto next = waiting_.begin();
         status_.ok() && next != waiting_.end() && next->first == settled_;
         next = waiting_.erase(next), ++settled_) {
      Settle(next->second);
    }
  }

  // A failure of the source, or of a sink, in chunk `number`. One in a chunk that is no longer
  // wanted is only the echo of an earlier failure or fault.
  void Fail(uint64_t number, absl::Status status) {
    const absl::MutexLock lock(&mutex_);
    if (!Wanted(number)) return;
    status_ = std::move(status);
    StopFrom(0);
  }

  bool Wanted(uint64_t number) const { return number < first_unwanted_; }
  const std::atomic<bool>& stopping() const { return stopping_; }

  absl::Status status() const {
    const absl::MutexLock lock(&mutex_);
    return status_;
  }

 private:
  struct Outcome {
    TextPosition end;  // Of the chunk or at its fault, counted from the chunk's start.
    std::optional<SyntaxFault> fault;
  };

  void StopFrom(uint64_t number) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (Wanted(number)) first_unwanted_ = number;
    stopping_ = true;
  }

  void Settle(const Outcome& outcome) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    position_.line += outcome.end.line - 1;
    position_.column = (outcome.end.line == 1 ? position_.column - 1 : 0) + outcome.end.column;
    if (outcome.fault) status_ = SyntaxErrorAt(name_, position_, outcome.fault->cause);
  }

  const std::string_view name_;
  std::atomic<uint64_t> first_unwanted_ = std::numeric_limits<uint64_t>::max();
  std::atomic<bool> stopping_ = false;
  mutable absl::Mutex mutex_;
  std::map<uint64_t, Outcome> waiting_ ABSL_GUARDED_BY(mutex_);
  uint64_t settled_ ABSL_GUARDED_BY(mutex_) = 0;
  TextPosition position_ ABSL_GUARDED_BY(mutex_);
  absl::Status status_ ABSL_GUARDED_BY(mutex_);
};

// One thread's parser. It stands before the thread's sink, to drop a chunk that is no longer
// wanted.
class Worker final : public QuadSink {
 public:
  Worker(const TextDocument& document, const ReadOptions& options, QuadSink& sink,
         Outcomes& outcomes)
      : sink_(sink), outcomes_(outcomes) {
    if (document.dialect.abbreviations) {
      parser_ = std::make_unique<TurtleParser>(document.dialect, document.base, options, *this);
    } else {
      parser_ = std::make_unique<LineParser>(document.dialect, document.base, options, *this);
    }
  }

  void Parse(const NumberedChunk& numbered) {
    number_ = numbered.number;
    ChunkResult result = numbered.fault ? numbered.fault : parser_->Parse(numbered.chunk);
    if (result.ok()) {
      outcomes_.Record(number_, numbered.chunk.text, *std::move(result));
    } else {
      outcomes_.Fail(number_, result.status());
    }
  }

  absl::Status Add(std::span<const QuadView> quads) override {
    return outcomes_.Wanted(number_) ? sink_.Add(quads) : absl::CancelledError();
  }

 private:
  QuadSink& sink_;
  Outcomes& outcomes_;
  std::unique_ptr<ChunkParser> parser_;
  uint64_t number_ = 0;
};

class ParallelRead {
 public:
  ParallelRead(const TextDocument& document, TextInput& input, std::span<QuadSink* const> sinks,
               const ReadOptions& options)
      : document_(document),
        sinks_(sinks),
        options_(options),
        outcomes_(document.name),
        chunker_(input, document.dialect, options, sinks.size()) {}

  absl::Status Run() {
    std::optional<NumberedChunk> first = Take(0);
    std::vector<std::jthread> threads;
    for (size_t i = 1; i < sinks_.size() && first && !first->chunk.last; ++i) {
      threads.emplace_back([this, i] { Work(i, Take(i)); });
    }
    Work(0, std::move(first));
    threads.clear();
    return outcomes_.status();
  }

 private:
  void Work(size_t index, std::optional<NumberedChunk> chunk) {
    Worker worker(document_, options_, *sinks_[index], outcomes_);
    for (; chunk; chunk = Take(index)) worker.Parse(*chunk);
  }

  std::optional<NumberedChunk> Take(size_t index) {
    const absl::MutexLock lock(&turn_);
    if (chunker_.done() || outcomes_.stopping()) return std::nullopt;
    const uint64_t number = chunker_.next_number();
    absl::StatusOr<NumberedChunk> chunk = chunker_.Next(index, outcomes_.stopping());
    if (!chunk.ok()) {
      outcomes_.Fail(number, chunk.status());
      return std::nullopt;
    }
    return *std::move(chunk);
  }

  const TextDocument& document_;
  const std::span<QuadSink* const> sinks_;
  const ReadOptions& options_;
  Outcomes outcomes_;
  absl::Mutex turn_;
  Chunker chunker_ ABSL_GUARDED_BY(turn_);
};

}  // namespace

absl::Status ReadInParallel(const TextDocument& document, TextInput& input,
                            std::span<QuadSink* const> sinks, const ReadOptions& options) {
  return ParallelRead(document, input, sinks, options).Run();
}

}  // namespace atl
