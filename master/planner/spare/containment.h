#pragma once

#include <optional>
#include <span>
#include <vector>

#include "master/planner/spare/inventory.h"

namespace atl {

// How a stored join stands for some of a query's patterns.
struct Containment {
  const Structure* join = nullptr;
  std::vector<Slot> columns;  // What the query has for each of the join's variables.
  uint64_t covered = 0;       // A bit for each of the query's patterns.
  double read = 0;            // Estimated rows: those that must be read, and those that match.
  double rows = 0;
};

// The stored join that covers most of the patterns, whatever their constants and the names of their
// variables. There are at most 64. It heeds none that must read over `most_read` rows, unless that
// is the whole answer.
std::optional<Containment> FindJoin(const SpareAccess& access, std::span<const SlotTriple> patterns,
                                    const GraphScope& graphs, double most_read);

// Renumbers the variables from 0, in the order in which they come, after those of `keys`.
JoinDesign Renumbered(std::vector<SlotTriple> patterns, GraphScope graphs,
                      std::vector<Variable> keys = {});

}  // namespace atl
