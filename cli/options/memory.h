#pragma once

#include <cstddef>
#include <filesystem>
#include <string_view>

#include "absl/status/statusor.h"

// The value of --memory.
namespace atl::cli {

inline constexpr size_t kMinMemoryBytes = size_t{64} << 20;

// A size of at least kMinMemoryBytes.
absl::StatusOr<size_t> ParseMemory(std::string_view text);

// A quarter of the machine's memory, or of the tightest cgroup limit above this process. The rest
// is for other nodes on the machine, and for the page cache. /proc and /sys are taken from `root`.
size_t DefaultMemory(const std::filesystem::path& root = "/");

}  // namespace atl::cli
