#include "partition/cover_kind.h"

#include <array>

namespace atl {
namespace {

constexpr std::array<std::string_view, 3> kNames = {"hash", "hierarchical", "mincut"};

}  // namespace

std::string_view CoverName(CoverKind kind) { return kNames[static_cast<size_t>(kind)]; }

std::optional<CoverKind> ParseCoverKind(std::string_view name) {
  for (size_t i = 0; i < kNames.size(); ++i) {
    if (kNames[i] == name) return static_cast<CoverKind>(i);
  }
  return std::nullopt;
}

}  // namespace atl
