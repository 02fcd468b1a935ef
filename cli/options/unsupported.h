#pragma once

#include <string_view>
#include <vector>

#include "cli/options/command.h"

// The options whose names are reserved, and which this release refuses with
// Unimplemented.
namespace atl::cli {

std::vector<Option> UnsupportedOptions(std::string_view command);

}  // namespace atl::cli
