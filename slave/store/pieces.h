#pragma once

#include <span>

#include "common/base/status.h"

namespace atl {

// Visits the fewest pieces of about equal size that have at most `most` items.
template <typename Item, typename Visit>
absl::Status ForEachPiece(std::span<const Item> items, size_t most, Visit visit) {
  for (size_t pieces = (items.size() + most - 1) / most; pieces > 0; --pieces) {
    const size_t size = items.size() / pieces;
    RETURN_IF_ERROR(visit(items.first(size)));
    items = items.subspan(size);
  }
  return absl::OkStatus();
}

}  // namespace atl
