// Constants, variables and calls.

#include <utility>

#include "common/exec/expr/program/node.h"

namespace atl {
namespace {

class ConstantNode final : public Node {
 public:
  ConstantNode(TermId id, TermId loaded) : id_(id), loaded_(loaded) {}

  Operand Evaluate(Rows) override { return Operand::OfConstant(&id_); }
  Operand Load(Rows) override { return Operand::OfConstant(&loaded_); }

 private:
  TermId id_;
  TermId loaded_;
};

class ColumnNode final : public Node {
 public:
  ColumnNode(Workbench& workbench, size_t column) : workbench_(workbench), column_(column) {}

  Operand Evaluate(Rows) override { return workbench_.ColumnIds(column_); }
  Operand Load(Rows rows) override { return workbench_.LoadColumn(column_, rows); }

 private:
  Workbench& workbench_;
  size_t column_;
};

class CallNode final : public ComputingNode {
 public:
  CallNode(Workbench& workbench, Kernel kernel, ScalarFunction function, bool deterministic,
           std::vector<Node*> arguments)
      : ComputingNode(workbench),
        kernel_(kernel),
        function_(std::move(function)),
        deterministic_(deterministic),
        arguments_(std::move(arguments)),
        operands_(arguments_.size()) {}

 private:
  void Compute(Rows rows, TermId* result) override {
    for (size_t i = 0; i < arguments_.size(); ++i) operands_[i] = arguments_[i]->Evaluate(rows);
    if (kernel_ != nullptr) {
      open_.resize(rows.size());
      rows = {open_.data(), kernel_(operands_.data(), rows, result, open_.data())};
      if (rows.empty()) return;
    }
    for (size_t i = 0; i < arguments_.size(); ++i) operands_[i] = arguments_[i]->Load(rows);
    spares_.resize(arguments_.size());
    values_.resize(arguments_.size());
    for (size_t i = 0; i < rows.size(); ++i) {
      const bool repeats = i > 0 && deterministic_ && HaveSameArguments(rows[i - 1], rows[i]);
      result[rows[i]] = repeats ? result[rows[i - 1]] : Call(rows[i]);
    }
  }

  bool HaveSameArguments(uint32_t row, uint32_t other) const {
    for (const Operand& operand : operands_) {
      if (operand[row] != operand[other]) return false;
    }
    return true;
  }

  TermId Call(uint32_t row) {
    Scratch& scratch = workbench().scratch();
    if (!scratch.Running()) return kUnbound;
    for (size_t i = 0; i < operands_.size(); ++i) {
      values_[i] = &workbench().Get(operands_[i][row], spares_[i]);
      if (values_[i]->is_error()) return kUnbound;
    }
    return workbench().Store(function_(Arguments(values_), scratch));
  }

  Kernel kernel_;
  ScalarFunction function_;
  bool deterministic_;
  std::vector<Node*> arguments_;
  std::vector<Operand> operands_;
  std::vector<Value> spares_;
  std::vector<const Value*> values_;
  Selection open_;
};

}  // namespace

std::unique_ptr<Node> MakeConstantNode(TermId id, TermId loaded) {
  return std::make_unique<ConstantNode>(id, loaded);
}

std::unique_ptr<Node> MakeColumnNode(Workbench& workbench, size_t column) {
  return std::make_unique<ColumnNode>(workbench, column);
}

std::unique_ptr<Node> MakeCallNode(Workbench& workbench, Kernel kernel, ScalarFunction function,
                                   bool deterministic, std::vector<Node*> arguments) {
  return std::make_unique<CallNode>(workbench, kernel, std::move(function), deterministic,
                                    std::move(arguments));
}

}  // namespace atl
