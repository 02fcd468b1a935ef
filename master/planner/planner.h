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
  const SpareAccess* spare = nullptr;
};

struct PlannedQuery {
  Plan plan;

  // The columns of the result: those selected, or a graph's three. One that the root lacks is
  // unbound. An ASK has none, and is true if there is a row.
  std::vector<Variable> outputs;

  std::vector<ExpandedPattern> expanded;
  std::shared_ptr<const Footprint> footprint;  // If it was planned with spare space.
};

// Needs no round trip to a slave.
absl::StatusOr<PlannedQuery> PlanQuery(sparql::Query query, const PlanningContext& context);

// What the space optimiser asks of a basic graph pattern.
struct JoinTask {
  enum class Goal {
    kRows,
    kCounts,  // Each key's values, then its number of rows.
    kTable,   // The slaves store the rows, and each gives one as Operator::kStoreTable does.
  };

  JoinDesign join;
  Goal goal = Goal::kRows;
  uint64_t table = 0;
  uint64_t most_bytes = kNoLimit;
};

absl::StatusOr<PlannedQuery> PlanJoin(const JoinTask& task, const PlanningContext& context);

}  // namespace atl
