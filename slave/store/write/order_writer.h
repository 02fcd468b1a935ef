#pragma once

#include <optional>
#include <span>
#include <vector>

#include "slave/store/pages/shard_version.h"
#include "slave/store/write/block_writer.h"

namespace atl {

// Merges sorted keys into one order of a version, and stores the result. It rewrites only the pages
// that they fall in or that have a patch, and only the chunks of the directory that list those.
// Neighbours among them are packed together.
class OrderWriter {
 public:
  struct Rule {
    // Each key takes it, whether it was there or not. With kRemoved, the rows that `sight` admits
    // go.
    uint64_t stamp = 0;
    const Sight& sight;
    uint64_t expiry = 0;  // Every row from before this time goes. There must be no keys.
  };

  OrderWriter(const ShardVersion& base, Order order, size_t page_rows, Rule rule,
              BlockWriter& blocks);

  // Keys must not fall, within a call or between calls. They may repeat.
  absl::Status Add(std::span<const Key> keys);

  // The same, for rows that keep their own stamps.
  absl::Status Add(std::span<const Row> rows);

  // Gives the blocks of the new directory's chunks.
  absl::StatusOr<std::vector<uint64_t>> Finish();

  // The rows that it has renewed, and that were older than the sight reaches.
  uint64_t revived() const { return revived_; }

 private:
  template <typename Item>
  absl::Status Merge(std::span<const Item> items);
  Row RowOf(const Key& key) const { return {key, rule_.stamp}; }
  static const Row& RowOf(const Row& row) { return row; }

  absl::Status StartKey(const Key& key);
  absl::Status Alter(const Row& row);
  bool Expires(const PageEntry& entry) const { return entry.oldest < rule_.expiry; }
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
  Rule rule_;
  BlockWriter& blocks_;

  std::optional<Key> previous_;
  std::optional<Key> page_limit_;  // The greatest key that belongs to the open page.
  std::vector<Row> old_rows_;
  size_t old_next_ = 0;
  std::vector<Row> new_rows_;
  size_t key_start_ = 0;  // The new rows from here on are those of previous_.
  uint64_t revived_ = 0;

  PageDirectory::Place kept_;  // The old entries before it are dealt with.
  std::vector<PageEntry> entries_;
  std::vector<uint64_t> chunks_;
};

}  // namespace atl
