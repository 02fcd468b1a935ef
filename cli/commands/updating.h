#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "master/service/service.h"

namespace atl::cli {

// Runs the update, and returns a line such as "Updated in 3 ms: 2 added, 1 removed, ...".
absl::StatusOr<std::string> RunUpdate(Service& store, const UpdateRequest& request,
                                      Cancellation& cancellation);

}  // namespace atl::cli
