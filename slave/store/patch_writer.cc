#include "slave/store/patch_writer.h"

#include <algorithm>
#include <map>

#include "common/base/status.h"
#include "slave/store/cursor.h"
#include "slave/store/pieces.h"

namespace atl {
namespace {

// What the changes together do to one quad.
struct Fate {
  bool was_stored = false;
  uint64_t stamp = kRemoved;
};

struct Edit {
  Row row;
  int growth = 0;  // Of its page.
};

class Fates {
 public:
  explicit Fates(const ShardVersion& base) : cursor_(base, Order::kSpo) {}

  // True if the quad was there until now.
  bool Set(const Key& quad, uint64_t stamp) {
    const auto [place, first] = fates_.try_emplace(quad);
    Fate& fate = place->second;
    if (first) {
      Slice slice;
      cursor_.Seek(quad, quad, kKeyWidth);
      fate.was_stored = cursor_.Next(slice);
    }
    const bool present = first ? fate.was_stored : fate.stamp != kRemoved;
    fate.stamp = stamp;
    return present;
  }

  // Sorted.
  std::vector<Edit> EditsOf(Order order) const {
    std::vector<Edit> edits;
    for (const auto& [quad, fate] : fates_) {
      const bool stays = fate.stamp != kRemoved;
      if (!stays && !fate.was_stored) continue;
      if (order == Order::kGspo && quad[kGraph] == Bits(kUnbound)) continue;
      edits.push_back(
          {{KeyIn(order, quad), fate.stamp}, (stays ? 1 : 0) - (fate.was_stored ? 1 : 0)});
    }
    std::ranges::sort(edits, {}, [](const Edit& edit) -> const Key& { return edit.row.key; });
    return edits;
  }

  const absl::Status& status() const { return cursor_.status(); }

 private:
  Cursor cursor_;
  std::map<Key, Fate> fates_;
};

class OrderPatcher {
 public:
  OrderPatcher(const ShardVersion& base, Order order, size_t page_rows)
      : base_(base), order_(order), page_rows_(page_rows) {}

  absl::StatusOr<PageDirectory> Run(std::span<const Edit> edits) {
    const auto& chunks = base_.directory(order_).chunks();
    if (chunks.empty()) {
      const PageEntry none = {edits[0].row.key, edits[0].row.key};
      RETURN_IF_ERROR(PatchChunk({&none, 1}, edits));
    }
    for (const auto& chunk : chunks) {
      const auto own = TakeUpTo(chunk->entries.back(), chunk == chunks.back(), edits);
      if (own.empty()) {
        directory_.Append(chunk);
      } else {
        RETURN_IF_ERROR(PatchChunk(chunk->entries, own));
      }
    }
    return std::move(directory_);
  }

 private:
  static std::span<const Edit> TakeUpTo(const PageEntry& entry, bool all,
                                        std::span<const Edit>& edits) {
    size_t count = all ? edits.size() : 0;
    while (count < edits.size() && ComparePrefix(edits[count].row.key, entry.last, kKeyWidth) <= 0)
      ++count;
    return std::exchange(edits, edits.subspan(count)).first(count);
  }

  absl::Status PatchChunk(std::span<const PageEntry> old, std::span<const Edit> edits) {
    std::vector<PageEntry> entries;
    entries.reserve(old.size());
    for (const PageEntry& entry : old) {
      const auto own = TakeUpTo(entry, &entry == &old.back(), edits);
      if (own.empty()) {
        entries.push_back(entry);
      } else {
        RETURN_IF_ERROR(PatchPage(entry, own, entries));
      }
    }
    if (entries.size() <= 2 * DirectoryChunk::kMaxEntries) return AppendChunk(std::move(entries));
    return ForEachPiece<PageEntry>(entries, DirectoryChunk::kMaxEntries, [this](auto piece) {
      return AppendChunk({piece.begin(), piece.end()});
    });
  }

  absl::Status AppendChunk(std::vector<PageEntry> entries) {
    if (entries.empty()) return absl::OkStatus();
    auto chunk = std::make_shared<DirectoryChunk>();
    chunk->entries = std::move(entries);
    for (const PageEntry& entry : chunk->entries) chunk->rows += entry.rows;
    directory_.Append(std::move(chunk));
    return absl::OkStatus();
  }

  absl::Status PatchPage(PageEntry entry, std::span<const Edit> edits,
                         std::vector<PageEntry>& entries) {
    std::vector<Row> rows;
    bool lost_an_end = false;
    for (const auto& [row, growth] : edits) {
      rows.push_back(row);
      entry.rows += growth;
      lost_an_end =
          lost_an_end || (growth < 0 && (row.key == entry.first || row.key == entry.last));
      entry.first = std::min(entry.first, row.key);
      entry.last = std::max(entry.last, row.key);
      entry.default_graph_only = entry.default_graph_only && row.key[kGraph] == Bits(kUnbound);
    }
    if (entry.rows == 0) return absl::OkStatus();
    entry.patch = Patch::Of(entry.patch ? Overlay(entry.patch->rows, rows) : std::move(rows));
    // Each write copies the patch, so it must stay short.
    const bool overgrown = std::max<size_t>(entry.rows, entry.patch->rows.size()) > 2 * page_rows_;
    if (!overgrown && !lost_an_end) {
      entries.push_back(std::move(entry));
      return absl::OkStatus();
    }
    ASSIGN_OR_RETURN(rows, base_.ReadRows(entry));
    if (!overgrown) {
      entries.push_back(DescribePage(order_, rows, entry.block));
      entries.back().patch = std::move(entry.patch);
      return absl::OkStatus();
    }
    return ForEachPiece<Row>(rows, page_rows_, [&](std::span<const Row> piece) {
      entries.push_back(DescribePage(order_, piece, kNoBlock));
      entries.back().patch = Patch::Of({piece.begin(), piece.end()});
      return absl::OkStatus();
    });
  }

  const ShardVersion& base_;
  Order order_;
  size_t page_rows_;
  PageDirectory directory_;
};

}  // namespace

absl::StatusOr<PatchedVersion> PatchVersion(const ShardVersion& base,
                                            std::span<const SmallChange> changes,
                                            size_t page_rows) {
  PatchedVersion patched;
  Fates fates(base);
  for (const SmallChange& change : changes) {
    ChangeCounts& counts = patched.counts.emplace_back();
    for (const Key& quad : change.removed) counts.removed += fates.Set(quad, kRemoved) ? 1 : 0;
    for (const Key& quad : change.added) counts.added += fates.Set(quad, change.stamp) ? 0 : 1;
  }
  RETURN_IF_ERROR(fates.status());
  auto version = std::make_shared<ShardVersion>(base);
  for (size_t i = 0; i < kOrderCount; ++i) {
    const auto order = static_cast<Order>(i);
    const std::vector<Edit> edits = fates.EditsOf(order);
    if (edits.empty()) continue;
    ASSIGN_OR_RETURN(version->directories[i], OrderPatcher(base, order, page_rows).Run(edits));
  }
  patched.version = std::move(version);
  return patched;
}

}  // namespace atl
