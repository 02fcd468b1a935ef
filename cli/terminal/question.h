#pragma once

#include <string_view>

#include "absl/status/statusor.h"
#include "common/base/threads/cancellation.h"

namespace atl::cli {

// Asks on the terminal that is standard input, and is true only for "y" or "yes", in either case.
absl::StatusOr<bool> Confirm(std::string_view question, const Cancellation& cancellation);

}  // namespace atl::cli
