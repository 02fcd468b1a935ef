#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace atl {

// The orders in which a shard keeps its statements: the Hexastore's six, each with the graph last,
// and one led by the graph that holds named graphs alone. Stored, so the numbers are fixed.
enum class Order : uint8_t { kSpo, kSop, kPso, kPos, kOsp, kOps, kGspo };
inline constexpr size_t kOrderCount = 7;

enum Position : uint8_t { kSubject, kPredicate, kObject, kGraph };
inline constexpr size_t kKeyWidth = 4;

// The bits of four term IDs: by Position, or in the columns of some order.
using Key = std::array<uint64_t, kKeyWidth>;
inline constexpr Key kGreatestKey = {~uint64_t{0}, ~uint64_t{0}, ~uint64_t{0}, ~uint64_t{0}};

// The position that each of an order's columns holds.
using Layout = std::array<Position, kKeyWidth>;

inline constexpr std::array<Layout, kOrderCount> kLayouts = {{
    {kSubject, kPredicate, kObject, kGraph},
    {kSubject, kObject, kPredicate, kGraph},
    {kPredicate, kSubject, kObject, kGraph},
    {kPredicate, kObject, kSubject, kGraph},
    {kObject, kSubject, kPredicate, kGraph},
    {kObject, kPredicate, kSubject, kGraph},
    {kGraph, kSubject, kPredicate, kObject},
}};

constexpr const Layout& LayoutOf(Order order) { return kLayouts[static_cast<size_t>(order)]; }

// A quad by Position, in the columns of an order.
inline Key KeyIn(Order order, const Key& quad) {
  const Layout& layout = LayoutOf(order);
  return {quad[layout[0]], quad[layout[1]], quad[layout[2]], quad[layout[3]]};
}

// Compares the first `length` columns: negative, zero or positive.
inline int ComparePrefix(const Key& left, const Key& right, size_t length) {
  for (size_t i = 0; i < length; ++i) {
    if (left[i] != right[i]) return left[i] < right[i] ? -1 : 1;
  }
  return 0;
}

}  // namespace atl
