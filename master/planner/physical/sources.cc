#include "master/planner/physical/plan_builder.h"

namespace atl {
namespace {

// Guesses, for what has no statistics.
constexpr double kGraphCount = 10;
constexpr double kServiceRows = 1000;

}  // namespace

Relation PlanBuilder::Values(const std::vector<Variable>& variables, Batch table) {
  Relation shape = {.possible = VariableSet(variables), .rows = static_cast<double>(table.rows)};
  std::vector<Variable> certain;
  for (size_t i = 0; i < variables.size(); ++i) {
    if (std::ranges::count(table.columns[i], kUnbound) == 0) certain.push_back(variables[i]);
  }
  shape.certain = VariableSet(std::move(certain));
  return Add({.op = Operator::kValues, .keys = variables, .table = std::move(table)},
             std::move(shape));
}

Relation PlanBuilder::Nothing(const VariableSet& variables) {
  return Values(variables.list(), Batch(variables.size()));
}

Relation PlanBuilder::Graphs(const GraphScope& scope, Variable variable) {
  Relation shape = {
      .possible = {variable}, .certain = {variable}, .site = EveryShard(), .rows = kGraphCount};
  return Distinct(
      Add({.op = Operator::kGraphs, .marker = variable, .graphs = scope}, std::move(shape)),
      Reader::kSlaves);
}

Relation PlanBuilder::Service(Relation endpoints, std::optional<Variable> endpoint,
                              const VariableSet& variables, ServiceCall call) {
  endpoints = Gather(std::move(endpoints), kMasterPart);
  Relation shape = {.possible = variables | endpoints.possible,
                    .certain = endpoints.certain,
                    .rows = kServiceRows};
  return Add({.op = Operator::kService,
              .inputs = {NodeOf(endpoints)},
              .keys = variables.list(),
              .marker = endpoint,
              .service = std::move(call)},
             std::move(shape));
}

Spooled PlanBuilder::Spool(Relation input) {
  return {Above(std::move(input), {.op = Operator::kSpool})};
}

Relation PlanBuilder::Replay(const Spooled& spooled) {
  return Above(spooled.stored, {.op = Operator::kReplay});
}

Relation PlanBuilder::ReplayOnce(const Spooled& spooled, const VariableSet& variables) {
  return Restrict(Above(spooled.stored, {.op = Operator::kReplay, .unweighted = true}), variables);
}

}  // namespace atl
