#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "cli/options/command.h"

namespace atl::cli {

// One value for an option, and the place that gave it, for messages.
struct Setting {
  const Option* option = nullptr;
  std::string value;
  std::string place;
};

// Parses the text of a --config file, which has an option on each line:
//
//   # A comment.
//   data = /var/lib/atoll
//   memory = "4G"                       # Quotes are optional, and nothing in them is special.
//   insecure                            # A flag, or: insecure = true
//   cors-origin = https://a.example     # Repeat a repeatable option,
//   slaves = ["a:7481", "b:7481"]       # or list its values.
//
// A key may be in either case, with '_' for '-', and may keep its two dashes. An error starts with
// "`name`:line:".
absl::StatusOr<std::vector<Setting>> ParseConfig(std::string_view text, std::string_view name,
                                                 const std::vector<Option>& options);

}  // namespace atl::cli
