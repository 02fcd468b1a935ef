#include "slave/store/pages/patch.h"

#include <algorithm>
#include <atomic>

namespace atl {

std::shared_ptr<const Patch> Patch::Of(std::vector<Row> rows) {
  static std::atomic<uint64_t> next_number = uint64_t{1} << 63;
  return std::make_shared<Patch>(Patch{next_number++, std::move(rows)});
}

std::vector<Row> Overlay(std::span<const Row> below, std::span<const Row> above) {
  std::vector<Row> rows;
  rows.reserve(below.size() + above.size());
  auto next = below.begin();
  for (const Row& row : above) {
    const auto end = std::ranges::lower_bound(next, below.end(), row.key, {}, &Row::key);
    rows.insert(rows.end(), next, end);
    rows.push_back(row);
    for (next = end; next != below.end() && next->key == row.key;) ++next;
  }
  rows.insert(rows.end(), next, below.end());
  return rows;
}

}  // namespace atl
