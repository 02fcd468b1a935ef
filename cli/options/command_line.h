#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "cli/options/command.h"

namespace atl::cli {

// What the arguments ask for: to run a command, or else to print a text, such as the help.
struct Invocation {
  Command* command = nullptr;
  std::string text;
};

// Sets and checks the options of the command that `arguments` name; these leave out the program's
// own name. The command line overrules a --config file, option by option. `notes` ends the
// program's help. Fails with InvalidArgument for wrong usage.
absl::StatusOr<Invocation> ParseCommandLine(const std::vector<std::string>& arguments,
                                            const std::vector<std::unique_ptr<Command>>& commands,
                                            std::string_view notes);

}  // namespace atl::cli
