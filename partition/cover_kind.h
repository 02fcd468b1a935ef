#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace atl {

// Stored, so the numbers are fixed.
enum class CoverKind : uint8_t { kHash = 0, kHierarchical = 1, kMinCut = 2 };

// "hash", "hierarchical" or "mincut".
std::string_view CoverName(CoverKind kind);
std::optional<CoverKind> ParseCoverKind(std::string_view name);

}  // namespace atl
