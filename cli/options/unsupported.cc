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
  std::string_view option;
  std::string_view value_name;  // Empty for a flag.
};

constexpr auto kUnsupported = std::to_array<Unsupported>({
    {"repartition", "hops", "N"},
    {"master", "spare-space", "SIZE"},
    {"serve", "spare-space", "SIZE"},
    {"query", "reasoning"},
});

absl::Status Refusal(std::string_view what) {
  return absl::UnimplementedError(Cat(what, " is not supported in Atoll ", ReleaseVersion()));
}

absl::Status CheckValue(const Unsupported& entry, const std::string& text) {
  if (entry.value_name.empty()) return Refusal("this option");
  const absl::StatusOr<size_t> value = ParseSize(text);
  if (!value.ok()) return absl::InvalidArgumentError("the value must be at least 0");
  return *value == 0 ? absl::OkStatus() : Refusal("a value above 0");
}

}  // namespace

std::vector<Option> UnsupportedOptions(std::string_view command) {
  std::vector<Option> options;
  for (const Unsupported& entry : kUnsupported) {
    if (entry.command != command) continue;
    options.push_back({std::string(entry.option), std::string(entry.value_name),
                       entry.value_name.empty() ? "Not supported" : "Only 0 is supported",
                       [&entry](const std::string& text) { return CheckValue(entry, text); }});
  }
  return options;
}

}  // namespace atl::cli
