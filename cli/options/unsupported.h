#pragma once

#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "cli/options/command.h"

// The commands and options whose names are reserved, and which this release refuses with
// Unimplemented.
namespace atl::cli {

absl::Status RefuseUnsupportedCommand(std::string_view command);

std::vector<Option> UnsupportedOptions(std::string_view command);

}  // namespace atl::cli
