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
  MasterOptions store;  // Its directory is not used.
  size_t runs = 5;      // The least number of timed runs of each query.
};

// Loads the data into a scratch store, measures each query there, and removes the store.
absl::StatusOr<Trial> RunTrial(const TrialSetup& setup, std::span<const NamedQuery> queries,
                               CoverKind cover, size_t slaves, Interrupts& interrupts);

}  // namespace atl::cli
