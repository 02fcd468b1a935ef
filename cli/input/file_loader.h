#pragma once

#include "absl/status/statusor.h"
#include "cli/input/load_plan.h"
#include "cli/terminal/interrupts.h"
#include "master/service/service.h"

namespace atl::cli {

// Streams the plan's files into `store`, with a progress bar on a terminal, and says what was
// passed over in archives. `request` gives the cover and the graph; `common` gives every file's
// format, base and encoding.
absl::StatusOr<LoadSummary> LoadFiles(const LoadPlan& plan, const DocumentInfo& common,
                                      LoadRequest request, Service& store, Interrupts& interrupts);

}  // namespace atl::cli
