#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "cli/options/command.h"

namespace atl::cli {

// The page atoll(1), in the macros of man(7). `notes` are those that end the program's help.
std::string ManualPage(const std::vector<CommandSyntax>& commands, std::string_view notes);

}  // namespace atl::cli
