// The operators that read or fill spare space.

#include "master/planner/physical/plan_builder.h"

namespace atl {
namespace {

// As many operators as it looks back over, for the links that led to a subject.
constexpr size_t kMostStepsBack = 64;

bool KeepsRowsInPlace(const PlanNode& node, Variable variable) {
  return node.op == Operator::kMatch || node.op == Operator::kFilter ||
         node.op == Operator::kHashJoin ||
         (node.op == Operator::kExtend && std::ranges::count(node.keys, variable) == 0);
}

}  // namespace

std::optional<std::vector<TermId>> PlanBuilder::PathTo(NodeId id, Variable variable) const {
  std::vector<TermId> path;
  for (size_t step = 0; step < kMostStepsBack; ++step) {
    const PlanNode& node = plan_.nodes[id];
    if (!FindColumn(node.columns, variable) || !KeepsRowsInPlace(node, variable)) break;
    if (node.op == Operator::kMatch && node.join == JoinKind::kInner) {
      const auto& [subject, predicate, object] = node.patterns[0];
      const Slot sought = {.variable = variable};
      const bool owned = node.structure == 0;
      if (subject == sought && owned) return path;
      if (subject != sought && object == sought) {
        path.insert(path.begin(), predicate.constant);
        if (owned) return path;
        if (!subject.is_variable()) break;
        variable = subject.variable;
      }
    }
    if (node.inputs.empty()) break;
    id = node.inputs[0];
  }
  return std::nullopt;
}

const Structure* PlanBuilder::CopyFor(const Relation& input, const SlotTriple& pattern) const {
  if (spare_ == nullptr || spare_->inventory->copies.empty() || !input.node ||
      input.site == kMasterPart || placement_.shard_count() == 1)
    return nullptr;
  const Slot& subject = pattern[0];
  if (!subject.is_variable() && input.site == placement_.ShardOf(subject.constant)) return nullptr;
  const bool given = subject.is_variable() && input.certain.Has(subject.variable);
  if (given && input.site == kEveryShard && input.located_by.Has(subject.variable)) return nullptr;
  return spare_->FindCopy(given ? PathTo(*input.node, subject.variable) : std::nullopt,
                          pattern[1].constant);
}

bool PlanBuilder::ScanEverywhere(Relation& input) {
  if (spare_ == nullptr || !input.node) return false;
  PlanNode& node = plan_.nodes[*input.node];
  if (node.op != Operator::kMatch || !node.inputs.empty() || node.patterns.size() > 1) return false;
  const Structure* copy = spare_->FindCopy(std::nullopt, node.patterns[0][1].constant);
  if (copy == nullptr) return false;
  node.structure = copy->id;
  node.site = input.site = kEveryShard;
  input.located_by = {};
  return true;
}

Relation PlanBuilder::ReadTable(uint64_t table, std::span<const Slot> columns, double rows) {
  PlanNode node = {.op = Operator::kReadTable, .structure = table};
  Relation shape = {.rows = rows};
  for (const Slot& slot : columns) {
    node.keys.push_back(slot.is_variable() ? slot.variable : NewVariable());
    node.branches.push_back(slot.constant);
    if (slot.is_variable()) shape.possible.Add(slot.variable);
  }
  shape.certain = shape.possible;
  shape.site = columns[0].is_variable() ? EveryShard() : placement_.ShardOf(columns[0].constant);
  if (columns[0].is_variable()) shape.located_by = {columns[0].variable};
  return Add(std::move(node), std::move(shape));
}

Relation PlanBuilder::StoreTable(Relation input, PlanNode store) {
  input = RouteBy(std::move(input), store.keys[0]);
  store.inputs = {NodeOf(input)};
  const VariableSet sizes = {NewVariable(), NewVariable(), NewVariable()};
  return Add(std::move(store), {.possible = sizes, .certain = sizes, .site = input.site});
}

}  // namespace atl
