#include "common/exec/expr/evaluator.h"

#include "common/exec/expr/program/program.h"
#include "common/rdf/value/sort_key.h"

namespace atl {
namespace {

class ProgramEvaluator final : public Evaluator {
 public:
  ProgramEvaluator(const Expression& expression, std::span<const Variable> columns,
                   const ExpressionContext& context)
      : program_(expression, columns, context) {}

  absl::Status Select(const Batch& batch, Selection& selection) override {
    selection.resize(batch.rows);
    size_t selected = 0;
    absl::Status status = program_.Run(batch, [&](size_t first, Rows rows) {
      const Operand truths = program_.condition().Evaluate(rows);
      uint32_t* out = selection.data() + selected;
      for (const uint32_t row : rows) {
        *out = static_cast<uint32_t>(first + row);
        out += truths[row] == BooleanId(true) ? 1 : 0;
      }
      selected = out - selection.data();
    });
    selection.resize(selected);
    return status;
  }

  absl::Status Evaluate(const Batch& batch, Column& ids) override {
    ids.resize(batch.rows);
    return program_.Run(batch, [&](size_t first, Rows rows) {
      const Operand values = program_.value().Evaluate(rows);
      const std::span<TermId> slice(ids.data() + first, rows.size());
      for (const uint32_t row : rows) slice[row] = values[row];
      program_.workbench().Intern(slice);
    });
  }

  absl::Status AppendSortKeys(const Batch& batch, bool descending,
                              std::span<std::string> keys) override {
    return program_.Run(batch, [&](size_t first, Rows rows) {
      const Operand values = program_.value().EvaluateAndLoad(rows);
      Value spare;
      for (const uint32_t row : rows) {
        std::string& key = keys[first + row];
        const size_t start = key.size();
        AppendSortKey(program_.workbench().Get(values[row], spare), key);
        if (descending) InvertSortKey(start, key);
      }
    });
  }

 private:
  Program program_;
};

}  // namespace

bool IsKnownFunction(std::string_view iri) { return MakeCast(iri) != nullptr; }

std::unique_ptr<Evaluator> Evaluator::Create(const Expression& expression,
                                             std::span<const Variable> columns,
                                             const ExpressionContext& context) {
  return std::make_unique<ProgramEvaluator>(expression, columns, context);
}

}  // namespace atl
