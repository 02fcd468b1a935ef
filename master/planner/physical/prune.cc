#include "master/planner/physical/prune.h"

#include "absl/container/flat_hash_set.h"

namespace atl {
namespace {

void DropUnreadBindings(PlanNode& node) {
  absl::flat_hash_set<Variable> read(node.columns.begin(), node.columns.end());
  std::vector<Variable> keys;
  std::vector<Expression> expressions;
  for (size_t i = node.keys.size(); i-- > 0;) {
    if (!read.contains(node.keys[i])) continue;
    std::vector<Variable> arguments;
    AppendVariables(node.expressions[i], arguments);
    read.insert(arguments.begin(), arguments.end());
    keys.push_back(node.keys[i]);
    expressions.push_back(std::move(node.expressions[i]));
  }
  node.keys.assign(keys.rbegin(), keys.rend());
  node.expressions.assign(std::move_iterator(expressions.rbegin()),
                          std::move_iterator(expressions.rend()));
}

// Every variable that the node gives or looks at.
VariableSet VariablesOf(const PlanNode& node) {
  std::vector<Variable> variables = node.columns;
  variables.insert(variables.end(), node.keys.begin(), node.keys.end());
  variables.insert(variables.end(), node.loose.begin(), node.loose.end());
  if (node.marker) variables.push_back(*node.marker);
  if (node.graphs.variable) variables.push_back(*node.graphs.variable);
  for (const SlotTriple& pattern : node.patterns) {
    for (const Slot& slot : pattern) {
      if (slot.is_variable()) variables.push_back(slot.variable);
    }
  }
  for (const Expression& expression : node.expressions) AppendVariables(expression, variables);
  for (const Aggregate& aggregate : node.aggregates) AppendVariables(aggregate.argument, variables);
  for (const SortKey& key : node.order) AppendVariables(key.expression, variables);
  return VariableSet(std::move(variables));
}

}  // namespace

Plan Prune(Plan plan, NodeId root, const VariableSet& wanted) {
  std::vector<std::optional<VariableSet>> needed(root + 1);
  needed[root] = wanted;
  for (NodeId id = root + 1; id-- > 0;) {
    const std::optional<VariableSet>& need = needed[id];
    if (!need) continue;
    PlanNode& node = plan.nodes[id];
    std::erase_if(node.columns, [&](Variable column) { return !need->Has(column); });
    if (node.op == Operator::kExtend) DropUnreadBindings(node);
    const VariableSet read = VariablesOf(node);
    for (const NodeId input : node.inputs) {
      std::vector<Variable> columns = plan.nodes[input].columns;
      std::erase_if(columns, [&](Variable column) { return !read.Has(column); });
      needed[input] = needed[input].value_or(VariableSet()) | VariableSet(std::move(columns));
    }
  }
  std::vector<NodeId> renumbered(root + 1);
  NodeId kept = 0;
  for (NodeId id = 0; id <= root; ++id) {
    if (!needed[id]) continue;
    for (NodeId& input : plan.nodes[id].inputs) input = renumbered[input];
    if (kept != id) plan.nodes[kept] = std::move(plan.nodes[id]);
    renumbered[id] = kept++;
  }
  plan.nodes.resize(kept);
  return plan;
}

}  // namespace atl
