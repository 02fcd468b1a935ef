#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "cli/options/command.h"

namespace atl::cli {

// A script that completes commands, options and paths. `shell` must be "bash" or "zsh".
absl::StatusOr<std::string> CompletionScript(std::string_view shell,
                                             const std::vector<CommandSyntax>& commands);

}  // namespace atl::cli
