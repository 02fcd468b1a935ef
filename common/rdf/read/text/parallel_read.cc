#include "common/rdf/read/text/parallel_read.h"

#include <memory>
#include <optional>
#include <thread>
#include <utility>
#include <vector>

#include "absl/synchronization/mutex.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/read/text/chunker.h"
#include "common/rdf/read/text/line_parser.h"
#include "common/rdf/read/text/outcomes.h"
#include "common/rdf/read/text/skipping_parser.h"
#include "common/rdf/read/text/turtle_parser.h"

namespace atl {
namespace {

// One thread's parser. It stands before the thread's sink, to drop a chunk that is no longer
// wanted.
class Worker final : public ChunkSink {
 public:
  Worker(const TextDocument& document, const ReadOptions& options, QuadSink& sink,
         Outcomes& outcomes)
      : sink_(sink), outcomes_(outcomes) {
    if (!document.dialect.abbreviations) {
      parser_ = std::make_unique<LineParser>(document.dialect, document.base, options, *this);
    } else if (options.skip) {
      parser_ = std::make_unique<SkippingParser>(document.dialect, document.base, options, *this);
    } else {
      parser_ = std::make_unique<TurtleParser>(document.dialect, document.base, options, *this);
    }
  }

  void Parse(const NumberedChunk& numbered) {
    number_ = numbered.number;
    text_ = numbered.chunk.text;
    cursor_ = 0;
    position_ = {};
    ChunkResult result = numbered.fault ? numbered.fault : parser_->Parse(numbered.chunk);
    const absl::Status status = result.ok() ? ReportSkips() : result.status();
    if (status.ok()) {
      const TextPosition end = MoveTo(*result ? (*result)->offset : text_.size());
      outcomes_.Record(number_, end, *std::move(result));
    } else {
      outcomes_.Fail(number_, status);
    }
  }

  absl::Status Add(std::span<const QuadView> quads) override {
    outcomes_.NoteStatements();
    return outcomes_.Wanted(number_) ? sink_.Add(quads) : absl::CancelledError();
  }

  absl::Status Skip(std::string_view statement, SyntaxFault fault) override {
    const size_t start = statement.data() - text_.data();
    const uint64_t first_line = MoveTo(start).line;
    const TextPosition place = MoveTo(fault.offset);
    const uint64_t last_line = MoveTo(start + statement.size()).line;
    skips_.push_back({statement, std::move(fault.cause), place, first_line, last_line});
    return skips_.size() < kMostWaitingSkips ? absl::OkStatus() : ReportSkips();
  }

 private:
  static constexpr size_t kMostWaitingSkips = 4096;

  TextPosition MoveTo(size_t offset) {
    position_ = PositionAfter(text_.substr(cursor_, offset - cursor_), position_);
    cursor_ = offset;
    return position_;
  }

  absl::Status ReportSkips() {
    return skips_.empty() ? absl::OkStatus() : outcomes_.Report(number_, std::exchange(skips_, {}));
  }

  QuadSink& sink_;
  Outcomes& outcomes_;
  std::unique_ptr<ChunkParser> parser_;
  uint64_t number_ = 0;
  std::string_view text_;
  size_t cursor_ = 0;  // It only moves forward, so that lines are counted once.
  TextPosition position_;
  std::vector<Outcomes::Skip> skips_;
};

class ParallelRead {
 public:
  ParallelRead(const TextDocument& document, TextInput& input, std::span<QuadSink* const> sinks,
               const ReadOptions& options)
      : document_(document),
        sinks_(sinks),
        options_(options),
        outcomes_(document.name, options.skip),
        chunker_(input, document.dialect, options, sinks.size()) {}

  absl::Status Run() {
    std::optional<NumberedChunk> first = Take(0);
    std::vector<std::jthread> threads;
    for (size_t i = 1; i < sinks_.size() && first && !first->chunk.last; ++i) {
      threads.emplace_back([this, i] { Work(i, Take(i)); });
    }
    Work(0, std::move(first));
    threads.clear();
    RETURN_IF_ERROR(outcomes_.status());
    return document_.doubtful ? outcomes_.CheckNotAllSkipped() : absl::OkStatus();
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
