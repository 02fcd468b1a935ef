// The operators that take each row on its own.

#include "common/base/status.h"
#include "common/exec/operators/operators.h"

namespace atl {
namespace {

// The input's columns and `added`, sorted.
std::vector<Variable> Widen(const PlanNode& input, std::span<const Variable> added) {
  std::vector<Variable> columns = input.columns;
  columns.insert(columns.end(), added.begin(), added.end());
  SortUnique(columns);
  return columns;
}

// Pushes each row as often as its weight says.
absl::Status Unweigh(Batch& batch, Fragment& fragment, Sink sink) {
  if (batch.weights.empty()) return sink(batch);
  RawVector<uint64_t> weights;
  weights.swap(batch.weights);
  Batch repeated(batch.columns.size());
  Selection rows;
  for (uint32_t row = 0; row < batch.rows; ++row) {
    for (uint64_t left = weights[row]; left > 0; --left) {
      rows.push_back(row);
      if (rows.size() < fragment.batch_rows()) continue;
      repeated.Append(batch, rows);
      rows.clear();
      RETURN_IF_ERROR(Drain(repeated, sink));
      RETURN_IF_ERROR(fragment.Checkpoint());
    }
  }
  repeated.Append(batch, rows);
  return Drain(repeated, sink);
}

}  // namespace

absl::Status RunFilter(const PlanNode& node, Fragment& fragment, Sink sink) {
  const std::vector<Variable>& columns = fragment.node(node.inputs[0]).columns;
  std::vector<std::unique_ptr<Evaluator>> conditions;
  for (const Expression& condition : node.expressions) {
    conditions.push_back(
        Evaluator::Create(condition, columns, fragment.execution().expression_context()));
  }
  Projection projection(columns, node.columns);
  Selection passed;
  return fragment.Run(node.inputs[0], [&](Batch& batch) {
    for (const auto& condition : conditions) {
      RETURN_IF_ERROR(condition->Select(batch, passed));
      if (passed.empty()) return absl::OkStatus();
      if (passed.size() < batch.rows) batch.Keep(passed);
    }
    return projection.Push(batch, sink);
  });
}

absl::Status RunExtend(const PlanNode& node, Fragment& fragment, Sink sink) {
  const std::vector<Variable> columns = Widen(fragment.node(node.inputs[0]), node.keys);
  std::vector<std::unique_ptr<Evaluator>> evaluators;
  for (const Expression& expression : node.expressions) {
    evaluators.push_back(
        Evaluator::Create(expression, columns, fragment.execution().expression_context()));
  }
  Projection projection(columns, node.columns);
  Column values;
  return fragment.RunAs(node.inputs[0], columns, [&](Batch& batch) {
    for (size_t i = 0; i < evaluators.size(); ++i) {
      RETURN_IF_ERROR(evaluators[i]->Evaluate(batch, values));
      batch.columns[FindColumn(columns, node.keys[i]).value_or(0)].swap(values);
    }
    return projection.Push(batch, sink);
  });
}

absl::Status RunNumber(NodeId id, Fragment& fragment, Sink sink) {
  const PlanNode& node = fragment.node(id);
  const Variable marker = node.marker.value_or(Variable{});
  const std::vector<Variable> columns = Widen(fragment.node(node.inputs[0]), {&marker, 1});
  const size_t target = FindColumn(columns, marker).value_or(0);
  Projection projection(columns, node.columns);
  uint64_t counter = 0;
  const auto number = [&](Batch& batch) {
    if ((counter + batch.rows) >> kRowCounterBits != 0) {
      return absl::ResourceExhaustedError(
          "the query has over 4 billion rows in one step on one node");
    }
    for (TermId& row_id : batch.columns[target]) {
      row_id = MakeRowId(id, counter++, fragment.execution().part());
    }
    return projection.Push(batch, sink);
  };
  return fragment.RunAs(node.inputs[0], columns, [&](Batch& batch) {
    return node.unweighted ? Unweigh(batch, fragment, number) : number(batch);
  });
}

}  // namespace atl
