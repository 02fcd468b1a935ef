#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "cli/terminal/text.h"
#include "master/service/service.h"

namespace atl::cli {

// Runs the update, and returns a line such as "Updated in 3 ms: 2 added, 1 removed, ...".
absl::StatusOr<std::string> RunUpdate(Service& store, const UpdateRequest& request,
                                      Cancellation& cancellation);

// The end of a write's report: ", 5 triples in the store", unless the client may not know.
template <typename Summary>
std::string TotalText(const Summary& summary) {
  return summary.counted ? ", " + Plural(summary.triples, "triple") + " in the store" : "";
}

}  // namespace atl::cli
