#pragma once

#include <span>
#include <type_traits>

#include "common/base/status.h"
#include "slave/store/pages/page.h"

namespace atl {

// Visits the fewest pieces of about equal size that have at most `most` items. A piece of rows runs
// on to the end of its last key.
template <typename Item, typename Visit>
absl::Status ForEachPiece(std::span<const Item> items, size_t most, Visit visit) {
  for (size_t pieces = (items.size() + most - 1) / most; !items.empty(); --pieces) {
    size_t size = std::max<size_t>(items.size() / pieces, 1);
    if constexpr (std::is_same_v<Item, Row>) size = StartOfKey(items, size);
    RETURN_IF_ERROR(visit(items.first(size)));
    items = items.subspan(size);
  }
  return absl::OkStatus();
}

}  // namespace atl
