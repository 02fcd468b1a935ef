#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/exec/join_tree.h"
#include "common/exec/plan/plan.h"
#include "common/rdf/term_source.h"
#include "master/planner/cost/statistics.h"
#include "master/planner/entailment/entailer.h"
#include "master/sparql/algebra.h"
#include "partition/placement.h"

namespace atl {

struct PlanningContext {
  const Statistics& statistics;
  const Placement& placement;
  TermSource& terms;
  bool union_default_graph = false;
  JoinTree join_tree = JoinTree::kCheapest;
  const reasoning::Ontology* ontology = nullptr;  // To reason with, if any.
};

struct PlannedQuery {
  Plan plan;

  // The columns of the result: those selected, or a graph's three. One that the root lacks is
  // unbound. An ASK has none, and is true if there is a row.
  std::vector<Variable> outputs;

  std::vector<ExpandedPattern> expanded;
};

// Needs no round trip to a slave.
absl::StatusOr<PlannedQuery> PlanQuery(sparql::Query query, const PlanningContext& context);

}  // namespace atl
