// ||, &&, IF and COALESCE, which evaluate each argument only for the rows that need it.

#include <utility>

#include "common/exec/expr/program/node.h"

namespace atl {
namespace {

void CopyRows(Operand source, Rows rows, TermId* result) {
  for (const uint32_t row : rows) result[row] = source[row];
}

class JunctionNode final : public ComputingNode {
 public:
  JunctionNode(Workbench& workbench, bool decisive, std::vector<Node*> conditions)
      : ComputingNode(workbench), decisive_(decisive), conditions_(std::move(conditions)) {}

 private:
  void Compute(Rows rows, TermId* result) override {
    const TermId decisive = BooleanId(decisive_);
    const TermId neutral = BooleanId(!decisive_);
    CopyRows(Operand::OfConstant(&neutral), rows, result);
    open_.resize(rows.size());
    for (Node* condition : conditions_) {
      const Operand truths = condition->Evaluate(rows);
      size_t open = 0;
      for (const uint32_t row : rows) {
        // An error stands unless a later condition decides the row.
        const TermId truth = truths[row];
        result[row] = truth == neutral ? result[row] : truth;
        open_[open] = row;
        open += truth != decisive ? 1 : 0;
      }
      rows = {open_.data(), open};
      if (rows.empty()) return;
    }
  }

  bool decisive_;
  std::vector<Node*> conditions_;
  Selection open_;
};

class IfNode final : public ComputingNode {
 public:
  IfNode(Workbench& workbench, Node& condition, Node& then, Node& otherwise)
      : ComputingNode(workbench), condition_(condition), then_(then), otherwise_(otherwise) {}

 private:
  void Compute(Rows rows, TermId* result) override {
    const Operand truths = condition_.Evaluate(rows);
    for (const uint32_t row : rows) result[row] = kUnbound;
    for (const bool truth : {true, false}) {
      chosen_.clear();
      for (const uint32_t row : rows) {
        if (truths[row] == BooleanId(truth)) chosen_.push_back(row);
      }
      CopyRows((truth ? then_ : otherwise_).Evaluate(chosen_), chosen_, result);
    }
  }

  Node& condition_;
  Node& then_;
  Node& otherwise_;
  Selection chosen_;
};

class CoalesceNode final : public ComputingNode {
 public:
  CoalesceNode(Workbench& workbench, std::vector<Node*> choices)
      : ComputingNode(workbench), choices_(std::move(choices)) {}

 private:
  void Compute(Rows rows, TermId* result) override {
    CopyRows(Operand::OfConstant(&kUnbound), rows, result);
    open_.assign(rows.begin(), rows.end());
    for (Node* choice : choices_) {
      CopyRows(choice->Evaluate(open_), open_, result);
      std::erase_if(open_, [result](uint32_t row) { return result[row] != kUnbound; });
      if (open_.empty()) return;
    }
  }

  std::vector<Node*> choices_;
  Selection open_;
};

}  // namespace

std::unique_ptr<Node> MakeJunctionNode(Workbench& workbench, bool decisive,
                                       std::vector<Node*> conditions) {
  return std::make_unique<JunctionNode>(workbench, decisive, std::move(conditions));
}

std::unique_ptr<Node> MakeIfNode(Workbench& workbench, Node& condition, Node& then,
                                 Node& otherwise) {
  return std::make_unique<IfNode>(workbench, condition, then, otherwise);
}

std::unique_ptr<Node> MakeCoalesceNode(Workbench& workbench, std::vector<Node*> choices) {
  return std::make_unique<CoalesceNode>(workbench, std::move(choices));
}

}  // namespace atl
