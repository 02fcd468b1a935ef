#include "cli/options/memory.h"

#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <fstream>
#include <string>
#include <vector>

#include "absl/strings/str_split.h"
#include "cli/options/values.h"
#include "common/base/status.h"

namespace atl::cli {
namespace {

namespace fs = std::filesystem;

// The least limit from the top of a hierarchy down to `group`. A container may see only the top.
size_t TightestLimit(fs::path folder, const fs::path& group, const char* file) {
  size_t tightest = SIZE_MAX;
  for (const fs::path& step : group) {
    folder /= step.relative_path();
    if (size_t limit = 0; std::ifstream(folder / file) >> limit)
      tightest = std::min(tightest, limit);
  }
  return tightest;
}

size_t CgroupLimit(const fs::path& root) {
  const fs::path mounts = root / "sys/fs/cgroup";
  size_t limit = SIZE_MAX;
  std::ifstream groups(root / "proc/self/cgroup");
  // Each line is "number:controllers:group". Version 2 names no controllers.
  for (std::string line; std::getline(groups, line);) {
    const std::vector<std::string> parts = absl::StrSplit(line, absl::MaxSplits(':', 2));
    if (parts.size() != 3) continue;
    if (parts[1].empty()) limit = std::min(limit, TightestLimit(mounts, parts[2], "memory.max"));
    if (parts[1] == "memory") {
      limit = std::min(limit, TightestLimit(mounts / "memory", parts[2], "memory.limit_in_bytes"));
    }
  }
  return limit;
}

}  // namespace

absl::StatusOr<size_t> ParseMemory(std::string_view text) {
  ASSIGN_OR_RETURN(const size_t bytes, ParseSize(text));
  if (bytes >= kMinMemoryBytes) return bytes;
  return absl::InvalidArgumentError(
      Cat(text, " is too little: a node needs at least ", kMinMemoryBytes >> 20, "M"));
}

size_t DefaultMemory(const fs::path& root) {
  const auto machine = static_cast<size_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
  return std::max(kMinMemoryBytes, std::min(machine, CgroupLimit(root)) / 4);
}

}  // namespace atl::cli
