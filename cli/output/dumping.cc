#include "cli/output/dumping.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "cli/terminal/progress.h"
#include "common/base/status.h"

namespace atl::cli {
namespace {

constexpr size_t kGraphColumn = 3;
constexpr std::string_view kStatementEnd = ".\n";

// Gives rows the columns that the writer expects, and counts them.
class DumpSink final : public ResultSink {
 public:
  DumpSink(ResultSink& writer, const DumpOptions& options) : writer_(writer), options_(options) {
    if (options.show_progress) {
      bar_.emplace(ProgressState{.activity = "Writing", .total_statements = options.total});
    }
  }

  absl::Status Begin(const ResultHeader& /*header*/) override {
    return writer_.Begin({options_.kind});
  }

  absl::Status Rows(const ResultRows& given) override {
    ResultRows rows = given;
    if (options_.kind == ResultKind::kGraph && rows.columns.size() > kGraphColumn) {
      if (std::ranges::any_of(rows.columns[kGraphColumn].first(rows.size), &TermView::bound)) {
        return absl::FailedPreconditionError(
            "the store has named graphs, which this format cannot carry: use nq or trig, or choose "
            "one graph with --graph IRI or --default-graph");
      }
      rows.columns.pop_back();
    } else if (options_.kind == ResultKind::kDataset && is_named()) {
      names_.resize(rows.size, TermView::Iri(options_.graphs.iri));
      rows.columns.emplace_back(names_);
    }
    count_ += rows.size;
    if (bar_) bar_->Report({.statements = count_});
    return writer_.Rows(rows);
  }

  absl::Status Boolean(bool value) override { return writer_.Boolean(value); }

  absl::Status End() override {
    if (count_ > 0 || !is_named()) return writer_.End();
    return absl::NotFoundError(Cat("the store has no graph <", options_.graphs.iri, ">"));
  }

  uint64_t count() const { return count_; }

 private:
  bool is_named() const { return options_.graphs.kind == GraphSet::Kind::kOneNamed; }

  ResultSink& writer_;
  const DumpOptions& options_;
  std::optional<ProgressBar> bar_;
  std::vector<TermView> names_;
  uint64_t count_ = 0;
};

}  // namespace

absl::StatusOr<uint64_t> DumpTo(ResultSink& writer, const DumpOptions& options, Service& store,
                                Cancellation& cancellation) {
  DumpSink sink(writer, options);
  RETURN_IF_ERROR(
      store.DumpTracked({.graphs = options.graphs, .access = options.access, .form = options.form},
                        cancellation, sink));
  return sink.count();
}

absl::Status OpenEndedSink::Write(std::string_view bytes) {
  if (bytes.empty()) return absl::OkStatus();
  RETURN_IF_ERROR(out_.Write(held_));
  held_ = bytes.ends_with(kStatementEnd) ? kStatementEnd : std::string_view();
  return out_.Write(bytes.substr(0, bytes.size() - held_.size()));
}

absl::Status OpenEndedSink::WriteLast(std::string_view bytes) {
  RETURN_IF_ERROR(out_.Write(held_));
  return out_.WriteLast(bytes);
}

}  // namespace atl::cli
