#pragma once

#include <memory>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "common/exec/expr/program/node.h"

namespace atl {

// An expression, compiled to nodes.
class Program {
 public:
  Program(const Expression& expression, std::span<const Variable> columns,
          const ExpressionContext& context);
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;

  // Calls `consume` for each slice of the batch, with its first row and its rows, numbered from 0.
  // Only a large expression needs more than one slice, which bounds its memory.
  absl::Status Run(const Batch& batch, absl::FunctionRef<void(size_t, Rows)> consume);

  Node& value() { return *value_; }
  Node& condition() { return *condition_; }  // The effective boolean value.
  Workbench& workbench() { return workbench_; }

 private:
  Workbench workbench_;
  std::vector<std::unique_ptr<Node>> nodes_;
  Node* value_ = nullptr;
  Node* condition_ = nullptr;
  size_t slice_rows_ = 0;
  Selection all_rows_;
};

}  // namespace atl
