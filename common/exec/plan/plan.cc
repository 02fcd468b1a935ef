#include "common/exec/plan/plan.h"

#include <algorithm>

namespace atl {

std::optional<size_t> FindColumn(std::span<const Variable> columns, Variable variable) {
  const auto found = std::ranges::lower_bound(columns, variable);
  if (found == columns.end() || *found != variable) return std::nullopt;
  return found - columns.begin();
}

void AppendVariables(const Expression& expression, std::vector<Variable>& variables) {
  if (expression.function == Function::kVariable) variables.push_back(expression.variable);
  for (const Expression& argument : expression.arguments) AppendVariables(argument, variables);
}

void SortUnique(std::vector<Variable>& variables) {
  std::ranges::sort(variables);
  variables.erase(std::unique(variables.begin(), variables.end()), variables.end());
}

}  // namespace atl
