#pragma once

#include <optional>

#include "absl/container/flat_hash_map.h"
#include "master/planner/physical/variable_set.h"

namespace atl {

// What the planner knows of the rows that a part of the plan gives. Each is read by one operator.
struct Relation {
  std::optional<NodeId> node;  // Nothing for the one empty solution.
  VariableSet possible;
  VariableSet certain;  // Bound in every row.

  Site site = kMasterPart;
  VariableSet located_by;  // Each row is on the shard that owns its value of each of these.
  VariableSet at_origin;   // Each row is on the part that made each of these row IDs.

  double rows = 1;
  absl::flat_hash_map<Variable, double> domains;  // How many values a variable ranges over.

  double DomainOf(Variable variable) const {
    const auto found = domains.find(variable);
    return found != domains.end() ? found->second : std::max(1.0, rows);
  }

  void NarrowDomain(Variable variable, double domain) {
    double& known = domains.try_emplace(variable, domain).first->second;
    known = std::min(known, domain);
  }
};

// Rows that are stored, so that several operators can read them.
struct Spooled {
  Relation stored;
};

}  // namespace atl
