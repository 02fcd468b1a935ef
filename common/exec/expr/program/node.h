#pragma once

#include <memory>
#include <vector>

#include "common/exec/expr/functions/function.h"
#include "common/exec/expr/program/kernels.h"
#include "common/exec/expr/program/workbench.h"

namespace atl {

// One part of a compiled expression. It does not own the nodes below it.
class Node {
 public:
  virtual ~Node() = default;

  // The node's IDs at `rows`. They stand until the next call, though Load may load them in place.
  virtual Operand Evaluate(Rows rows) = 0;

  // The last result, loaded at some of its rows.
  virtual Operand Load(Rows rows) = 0;

  Operand EvaluateAndLoad(Rows rows) {
    Evaluate(rows);
    return Load(rows);
  }
};

// A node that writes its result to a column of its own.
class ComputingNode : public Node {
 public:
  explicit ComputingNode(Workbench& workbench) : workbench_(workbench) {}

  Operand Evaluate(Rows rows) final {
    result_.resize(workbench_.rows());
    if (!rows.empty()) Compute(rows, result_.data());
    return Operand::OfColumn(result_.data());
  }

  Operand Load(Rows rows) final {
    workbench_.Load(result_.data(), rows);
    return Operand::OfColumn(result_.data());
  }

 protected:
  // Sets result[row] for each row. There is at least one.
  virtual void Compute(Rows rows, TermId* result) = 0;

  Workbench& workbench() { return workbench_; }

 private:
  Workbench& workbench_;
  Column result_;
};

// A "condition" is a node that gives only true, false and errors.

// `id` is the term's own ID if that is known, else the same as `loaded`.
std::unique_ptr<Node> MakeConstantNode(TermId id, TermId loaded);
std::unique_ptr<Node> MakeColumnNode(Workbench& workbench, size_t column);

// Calls `function` for the rows that `kernel`, which may be null, leaves open.
std::unique_ptr<Node> MakeCallNode(Workbench& workbench, Kernel kernel, ScalarFunction function,
                                   bool deterministic, std::vector<Node*> arguments);

// || if `decisive` is true, && if it is false.
std::unique_ptr<Node> MakeJunctionNode(Workbench& workbench, bool decisive,
                                       std::vector<Node*> conditions);
std::unique_ptr<Node> MakeIfNode(Workbench& workbench, Node& condition, Node& then,
                                 Node& otherwise);
std::unique_ptr<Node> MakeCoalesceNode(Workbench& workbench, std::vector<Node*> choices);

// IN. `constants` are loaded IDs.
std::unique_ptr<Node> MakeInNode(Workbench& workbench, Node& sought,
                                 std::span<const TermId> constants, std::vector<Node*> others);

// The column, except that a term whose ID tells its kind and datatype becomes some term like it.
std::unique_ptr<Node> MakeLookalikeNode(Workbench& workbench, size_t column);

// Evaluates `inner`, which depends only on the column's language or datatype, once for each.
std::unique_ptr<Node> MakeAnnotationCacheNode(Workbench& workbench, size_t column, Node& inner);

}  // namespace atl
