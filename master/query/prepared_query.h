#pragma once

#include <string>
#include <vector>

#include "common/rdf/write/result_sink.h"
#include "master/planner/planner.h"
#include "master/query/master_execution.h"

namespace atl {

// A query that is ready to start, on the version that it was prepared for.
struct PreparedQuery {
  ResultHeader header;
  PlannedQuery planned;
  std::vector<bool> shards;  // Those that take part.
  std::string encoded;       // The plan for them, if there are any.
  std::vector<std::string> warnings;
};

absl::StatusOr<PreparedQuery> Prepare(sparql::Query query, QueryView& view,
                                      bool union_default_graph,
                                      JoinTree join_tree = JoinTree::kCheapest,
                                      const reasoning::Ontology* ontology = nullptr);

absl::StatusOr<PreparedQuery> Prepare(const JoinTask& task, QueryView& view);

}  // namespace atl
