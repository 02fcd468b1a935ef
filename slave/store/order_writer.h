#pragma once

#include <optional>
#include <span>
#include <vector>

#include "slave/store/block_writer.h"
#include "slave/store/shard_version.h"

namespace atl {

// Merges sorted keys into one order of a version, and stores the result. It rewrites only the pages
// that they fall in or that have a patch, and only the chunks of the directory that list those.
// Neighbours among them are packed together.
class OrderWriter {
 public:
  // Each key takes `stamp`, whether it was there or not. With kRemoved, the keys go.
  OrderWriter(const ShardVersion& base, Order order, size_t page_rows, uint64_t stamp,
              BlockWriter& blocks);

  // Keys must not fall, within a call or between calls. They may repeat.
  absl::Status Add(std::span<const Key> keys);

  // The same, for rows that keep their own stamps.
  absl::Status Add(std::span<const Row> rows);

  // Gives the blocks of the new directory's chunks.
  absl::StatusOr<std::vector<uint64_t>> Finish();

 private:
  template <typename Item>
  absl::Status Merge(std::span<const Item> items);
  Row RowOf(const Key& key) const { return {key, stamp_}; }
  static const Row& RowOf(const Row& row) { return row; }

  absl::Status OpenPageFor(const Key& key);

  // Ends the open page, and carries over the old directory's entries before `place`.
  absl::Status CarryOver(PageDirectory::Place place);

  absl::Status WriteFullPages();
  absl::Status WriteAllRows();
  absl::Status WritePage(std::span<const Row> rows);
  absl::Status WriteChunks();

  const ShardVersion& base_;
  const PageDirectory& directory_;
  Order order_;
  size_t page_rows_;
  uint64_t stamp_;
  BlockWriter& blocks_;

  std::optional<Key> previous_;
  std::optional<Key> page_limit_;  // The greatest key that belongs to the open page.
  std::vector<Row> old_rows_;
  size_t old_next_ = 0;
  std::vector<Row> new_rows_;

  PageDirectory::Place kept_;  // The old entries before it are dealt with.
  std::vector<PageEntry> entries_;
  std::vector<uint64_t> chunks_;
};

}  // namespace atl
