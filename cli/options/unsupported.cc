#include "cli/options/unsupported.h"

#include <array>
#include <string>

#include "cli/options/values.h"
#include "common/base/status.h"
#include "common/base/version.h"

namespace atl::cli {
namespace {

struct Unsupported {
  std::string_view command;
  std::string_view option;      // Empty if it is the whole command.
  std::string_view value_name;  // Empty for a flag.
  size_t supported_value = 0;
};

constexpr auto kUnsupported = std::to_array<Unsupported>({
    {"repartition"},
    {"master", "replicas", "R", 1},
    {"master", "spare-space", "SIZE", 0},
    {"serve", "spare-space", "SIZE", 0},
    {"query", "reasoning"},
});

absl::Status Refusal(std::string_view what) {
  return absl::UnimplementedError(Cat(what, " is not supported in Atoll ", ReleaseVersion()));
}

absl::Status CheckValue(const Unsupported& entry, const std::string& text) {
  if (entry.value_name.empty()) return Refusal("this option");
  const absl::StatusOr<size_t> value = ParseSize(text);
  if (!value.ok() || *value < entry.supported_value) {
    return absl::InvalidArgumentError(Cat("the value must be at least ", entry.supported_value));
  }
  if (*value == entry.supported_value) return absl::OkStatus();
  return Refusal(Cat("a value above ", entry.supported_value));
}

}  // namespace

absl::Status RefuseUnsupportedCommand(std::string_view command) {
  for (const Unsupported& entry : kUnsupported) {
    if (entry.command == command && entry.option.empty()) return Refusal(command);
  }
  return absl::OkStatus();
}

std::vector<Option> UnsupportedOptions(std::string_view command) {
  std::vector<Option> options;
  for (const Unsupported& entry : kUnsupported) {
    if (entry.command != command || entry.option.empty()) continue;
    options.push_back({std::string(entry.option), std::string(entry.value_name),
                       entry.value_name.empty()
                           ? "Not supported"
                           : Cat("Only ", entry.supported_value, " is supported"),
                       [&entry](const std::string& text) { return CheckValue(entry, text); }});
  }
  return options;
}

}  // namespace atl::cli
