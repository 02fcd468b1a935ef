#include "master/query/results.h"

#include "common/base/status.h"
#include "common/exec/run/fragment.h"
#include "common/rdf/write/row_pacer.h"

namespace atl {
namespace {

class TextRows {
 public:
  TextRows(TermSource& terms, std::span<const Variable> columns, std::span<const Variable> outputs,
           ResultSink& sink)
      : terms_(terms), sink_(sink), pacer_(outputs.size()), texts_(outputs.size()) {
    for (const Variable output : outputs) sources_.push_back(FindColumn(columns, output));
  }

  absl::Status Push(const Batch& batch) {
    return pacer_.Write(batch.rows, [&](size_t begin, size_t count, TextArena& arena) {
      ResultRows rows = {.size = count};
      for (size_t i = 0; i < sources_.size(); ++i) {
        texts_[i].resize(count);
        if (const std::optional<size_t> source = sources_[i]) {
          RETURN_IF_ERROR(
              terms_.Resolve({batch.columns[*source].data() + begin, count}, arena, texts_[i]));
        }
        rows.columns.emplace_back(texts_[i]);
      }
      if (!batch.weights.empty()) rows.repeats = {batch.weights.data() + begin, count};
      return sink_.Rows(rows);
    });
  }

 private:
  TermSource& terms_;
  ResultSink& sink_;
  RowPacer pacer_;
  std::vector<std::optional<size_t>> sources_;
  std::vector<std::vector<TermView>> texts_;
};

}  // namespace

absl::Status StreamResults(Execution& execution, ResultKind kind, std::span<const Variable> outputs,
                           ResultSink& sink) {
  const NodeId root = execution.plan().nodes.size() - 1;
  Fragment fragment(execution, root + 1);
  fragment.SetFlush([&] { return sink.Flush(); });
  TextRows rows(execution.terms(), execution.node(root).columns, outputs, sink);
  bool any = false;
  RETURN_IF_ERROR(fragment.Run(root, [&](const Batch& batch) {
    any = true;
    return kind == ResultKind::kBoolean ? absl::OkStatus() : rows.Push(batch);
  }));
  return kind == ResultKind::kBoolean ? sink.Boolean(any) : absl::OkStatus();
}

absl::Status StreamSolutions(Execution& execution, std::span<const Variable> outputs,
                             SolutionSink sink) {
  const NodeId root = execution.plan().nodes.size() - 1;
  return Fragment(execution, root + 1).RunAs(root, outputs, [&](const Batch& batch) {
    return sink(batch, execution.terms());
  });
}

}  // namespace atl
