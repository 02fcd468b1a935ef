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
  std::string_view value_name;
};

constexpr auto kUnsupported = std::to_array<Unsupported>({
    {"repartition", "hops", "N"},
    {"master", "spare-space", "SIZE"},
    {"serve", "spare-space", "SIZE"},
});

absl::Status Refusal(std::string_view what) {
  return absl::UnimplementedError(Cat(what, " is not supported in Atoll ", ReleaseVersion()));
}

absl::Status CheckValue(const std::string& text) {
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
                       "Only 0 is supported", CheckValue});
  }
  return options;
}

}  // namespace atl::cli
