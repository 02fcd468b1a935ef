#pragma once

#include <span>

#include "cli/compare/comparison.h"
#include "cli/input/load_plan.h"
#include "cli/terminal/interrupts.h"
#include "master/master_options.h"

namespace atl::cli {

struct TrialSetup {
  LoadPlan data;
  DocumentInfo files;   // The data's format, base and encoding.
  MasterOptions store;  // Its directory is not used, and the stores divide its memory.
  std::vector<CoverKind> covers = {CoverKind::kHash, CoverKind::kHierarchical, CoverKind::kMinCut};
  size_t passes = 5;  // Timed passes over all the queries.
};

// Loads the data into a scratch store for each cover, measures the queries there, and removes the
// stores. They take turns at each query, so that a change in the machine's speed meets them all.
absl::StatusOr<std::vector<Trial>> RunTrials(const TrialSetup& setup,
                                             std::span<const NamedQuery> queries, size_t slaves,
                                             Interrupts& interrupts);

}  // namespace atl::cli
