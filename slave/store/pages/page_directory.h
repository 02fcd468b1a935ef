#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "slave/store/pages/patch.h"

namespace atl {

// For a page or a chunk that is in memory alone.
inline constexpr uint64_t kNoBlock = ~uint64_t{0};

// A page is its block's rows with its patch laid over them. The other fields describe the result.
struct PageEntry {
  static constexpr uint32_t kAnyLater = ~uint32_t{0};

  // Widens the last three to take in a row.
  void Include(uint64_t stamp) {
    const auto time = static_cast<uint32_t>(std::min<uint64_t>(TimeOf(stamp), kAnyLater));
    labelled = labelled || LabelOf(stamp) != kNoLabel;
    oldest = std::min(oldest, time);
    newest = std::max(newest, time);
  }

  bool AllBefore(uint64_t time) const { return newest < time && newest != kAnyLater; }

  Key first{};
  Key last{};
  uint64_t block = kNoBlock;
  uint32_t rows = 0;
  bool default_graph_only = false;

  // Bounds on the rows' stamps.
  bool labelled = false;
  uint32_t oldest = kAnyLater;
  uint32_t newest = 0;

  std::shared_ptr<const Patch> patch;
};

// With no patch. There must be a row.
PageEntry DescribePage(Order order, std::span<const Row> rows, uint64_t block);

// Entries for neighbouring pages, stored in one block so that a small write replaces few:
//
//   count (varint) | a column for each field of PageEntry but the patch, in order
//
// The columns about stamps may be absent. Its pages then have no labels, and may have any times.
struct DirectoryChunk {
  static constexpr size_t kMaxEntries = 256;

  static std::string Encode(std::span<const PageEntry> entries);
  static absl::StatusOr<DirectoryChunk> Decode(uint64_t block, std::string_view bytes);

  uint64_t block = kNoBlock;
  uint64_t rows = 0;
  std::vector<PageEntry> entries;
};

// The pages of one order, in memory. Versions share the chunks that they have in common.
class PageDirectory {
 public:
  struct Place {
    size_t chunk = 0;
    size_t entry = 0;

    bool operator==(const Place&) const = default;
  };

  void Append(std::shared_ptr<const DirectoryChunk> chunk);

  // The first page that ends at or after the key's first `length` columns, or the end.
  Place Locate(const Key& key, size_t length) const;

  bool IsEnd(Place place) const { return place.chunk == chunks_.size(); }
  const PageEntry& operator[](Place place) const {
    return chunks_[place.chunk]->entries[place.entry];
  }
  Place Next(Place place) const {
    if (place.entry + 1 < chunks_[place.chunk]->entries.size())
      return {place.chunk, place.entry + 1};
    return {place.chunk + 1, 0};
  }

  const std::vector<std::shared_ptr<const DirectoryChunk>>& chunks() const { return chunks_; }
  uint64_t rows() const { return rows_; }

 private:
  std::vector<std::shared_ptr<const DirectoryChunk>> chunks_;
  std::vector<Key> chunk_lasts_;
  uint64_t rows_ = 0;
};

}  // namespace atl
