#pragma once

#include <memory>
#include <span>
#include <vector>

#include "slave/store/pages/page.h"

namespace atl {

// The stamp of a patch's row that hides the page's own, under every label.
inline constexpr uint64_t kRemoved = ~uint64_t{0};

// The changes to one page since it was stored. They live in memory, and the master's log can make
// them again. Immutable.
struct Patch {
  // `rows` must be sorted.
  static std::shared_ptr<const Patch> Of(std::vector<Row> rows);

  uint64_t number = 0;  // Names the patched page in the cache. No block has it.
  std::vector<Row> rows;
};

// Merges sorted rows. Where both have a key, the rows of `above` stand.
std::vector<Row> Overlay(std::span<const Row> below, std::span<const Row> above);

}  // namespace atl
