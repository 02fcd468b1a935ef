#include "master/planner/physical/plan_builder.h"

#include "common/base/status.h"
#include "master/planner/physical/prune.h"

namespace atl {
namespace {

constexpr double kFilterSelectivity = 0.3;
constexpr double kMostRows = 1e30;  // Keeps estimates finite.

absl::Status TooLarge(size_t limit, std::string_view what) {
  return absl::InvalidArgumentError(
      Cat("the query is too large: its plan may have at most ", limit, " ", what));
}

}  // namespace

Expression VariableExpression(Variable variable) {
  return {.function = Function::kVariable, .variable = variable};
}

Expression Call(Function function, std::vector<Expression> arguments) {
  return {.function = function, .arguments = std::move(arguments)};
}

absl::StatusOr<Plan> PlanBuilder::Finish(Relation result, const VariableSet& wanted) {
  result = Gather(std::move(result), kMasterPart);
  const NodeId root = NodeOf(result);
  RETURN_IF_ERROR(status_);
  return Prune(std::move(plan_), root, wanted);
}

Relation PlanBuilder::Add(PlanNode node, Relation shape) {
  const bool ends_fragment = node.op == Operator::kExchange || node.op == Operator::kSpool;
  size_t depth = 0;
  for (const NodeId input : node.inputs) depth = std::max(depth, depths_[input] + 1);
  depths_.push_back(ends_fragment ? 0 : depth);
  fragments_ += ends_fragment ? 1 : 0;
  columns_ += shape.possible.size();
  if (fragments_ > kMaxFragments) Fail(TooLarge(kMaxFragments, "fragments"));
  if (depth > kMaxDepth) Fail(TooLarge(kMaxDepth, "operators in a row"));
  if (columns_ > kMaxColumns) Fail(TooLarge(kMaxColumns, "columns over all its operators"));
  shape.rows = std::min(shape.rows, kMostRows);
  node.site = shape.site;
  node.estimated_rows = shape.rows;
  if (failed()) shape = {.site = shape.site};  // What is planned from here on is thrown away.
  node.columns = shape.possible.list();
  shape.node = plan_.nodes.size();
  plan_.nodes.push_back(std::move(node));
  return shape;
}

void PlanBuilder::Expect(Relation& relation, double rows) {
  relation.rows = rows;
  if (relation.node) plan_.nodes[*relation.node].estimated_rows = rows;
}

Relation PlanBuilder::Above(Relation input, PlanNode node) {
  node.inputs = {NodeOf(input)};
  return Add(std::move(node), std::move(input));
}

NodeId PlanBuilder::NodeOf(Relation& relation) {
  if (!relation.node) {
    PlanNode node;
    node.table.rows = 1;
    relation.node = Add(std::move(node), {.site = relation.site}).node;
  }
  return relation.node.value_or(0);
}

Relation PlanBuilder::Restrict(Relation input, const VariableSet& variables) {
  for (VariableSet* set : {&input.possible, &input.certain, &input.located_by, &input.at_origin}) {
    *set = *set & variables;
  }
  if (input.node) plan_.nodes[*input.node].columns = input.possible.list();
  return input;
}

Relation PlanBuilder::Filter(Relation input, std::vector<Expression> conditions) {
  if (conditions.empty()) return input;
  input.rows *= kFilterSelectivity;
  return Above(std::move(input), {.op = Operator::kFilter, .expressions = std::move(conditions)});
}

Relation PlanBuilder::Extend(Relation input, Variable target, Expression value) {
  const NodeId below = NodeOf(input);
  // A run of these is one operator, unless the one below has hidden a column that this might read.
  const bool joins_run = plan_.nodes[below].op == Operator::kExtend &&
                         last_extend_ == std::pair(below, input.possible.size());
  const bool alias = value.function == Function::kVariable;
  if (alias ? input.certain.Has(value.variable)
            : value.constant_id != kUnbound && value.function == Function::kConstant) {
    input.certain.Add(target);
  }
  if (alias && input.located_by.Has(value.variable)) input.located_by.Add(target);
  input.possible.Add(target);
  if (!joins_run) input = Above(std::move(input), {.op = Operator::kExtend});
  const NodeId id = NodeOf(input);
  PlanNode& node = plan_.nodes[id];
  node.keys.push_back(target);
  node.expressions.push_back(std::move(value));
  node.columns = input.possible.list();
  last_extend_ = {id, input.possible.size()};
  return input;
}

Relation PlanBuilder::Number(Relation input, Variable row_id, bool unweighted) {
  NodeOf(input);
  for (VariableSet* set : {&input.possible, &input.certain, &input.at_origin}) set->Add(row_id);
  input.domains[row_id] = std::max(1.0, input.rows);
  return Above(std::move(input),
               {.op = Operator::kNumber, .marker = row_id, .unweighted = unweighted});
}

// An input at one shard needs no exchange to be part of a union on all: the others skip it.
Relation PlanBuilder::Union(std::vector<Relation> inputs) {
  if (inputs.size() == 1) return std::move(inputs[0]);
  const auto on_slaves =
      std::ranges::find_if(inputs, [](const Relation& input) { return input.site != kMasterPart; });
  const Site first_site = on_slaves == inputs.end() ? kMasterPart : on_slaves->site;
  PlanNode node = {.op = Operator::kUnion};
  Relation shape;
  std::vector<Variable> possible;
  for (Relation& input : inputs) {
    if (input.site == kMasterPart)
      input = Gather(std::move(input), first_site == kEveryShard ? 0 : first_site);
    node.inputs.push_back(NodeOf(input));
    possible.insert(possible.end(), input.possible.begin(), input.possible.end());
    if (&input == inputs.data()) {
      shape = input;
      continue;
    }
    if (shape.site != input.site) shape.site = kEveryShard;
    shape.certain = shape.certain & input.certain;
    shape.located_by = shape.located_by & input.located_by;
    shape.at_origin = shape.at_origin & input.at_origin;
    shape.rows += input.rows;
    for (const auto& [variable, domain] : input.domains) {
      shape.domains[variable] = std::max(shape.domains[variable], domain);
    }
  }
  shape.possible = VariableSet(std::move(possible));
  return Add(std::move(node), std::move(shape));
}

Relation PlanBuilder::Construct(Relation input, std::vector<SlotTriple> patterns,
                                std::optional<Variable> row_id,
                                const std::array<Variable, 3>& triple) {
  const VariableSet variables = {triple[0], triple[1], triple[2]};
  Relation shape = {.possible = variables,
                    .certain = variables,
                    .site = input.site,
                    .rows = input.rows * static_cast<double>(patterns.size())};
  const bool subjects_stay = std::ranges::all_of(patterns, [&](const SlotTriple& pattern) {
    return pattern[0].is_variable() && input.located_by.Has(pattern[0].variable);
  });
  if (subjects_stay) shape.located_by = {triple[0]};
  return Add({.op = Operator::kConstruct,
              .inputs = {NodeOf(input)},
              .keys = {triple.begin(), triple.end()},
              .marker = row_id,
              .patterns = std::move(patterns)},
             std::move(shape));
}

}  // namespace atl
