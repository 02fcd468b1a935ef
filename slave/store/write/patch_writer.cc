#include "slave/store/write/patch_writer.h"

#include <algorithm>
#include <map>

#include "common/base/status.h"
#include "slave/store/pages/cursor.h"
#include "slave/store/write/pieces.h"

namespace atl {
namespace {

// What the changes together do to one quad.
struct Fate {
  size_t stored = 0;
  std::vector<Row> rows;
};

struct Edit {
  Row row;
  int growth = 0;  // Of its page.
};

class Fates {
 public:
  explicit Fates(const ShardVersion& base) : base_(base), cursor_(base, Order::kSpo) {}

  absl::Status Apply(const SmallChange& change, ChangeCounts& counts) {
    for (const Key& quad : change.removed) {
      ASSIGN_OR_RETURN(Fate* const fate, Find(quad, change));
      counts.removed +=
          std::erase_if(fate->rows, [&](const Row& row) { return change.sight.Admits(row.stamp); });
    }
    for (const Key& quad : change.added) {
      ASSIGN_OR_RETURN(Fate* const fate, Find(quad, change));
      ASSIGN_OR_RETURN(const std::optional<uint64_t> replaced,
                       PutRow({quad, change.stamp}, 0, fate->rows));
      if (!replaced || TimeOf(*replaced) < change.sight.since) ++counts.added;
    }
    return absl::OkStatus();
  }

  // Sorted.
  std::vector<Edit> EditsOf(Order order) const {
    std::vector<Edit> edits;
    for (const auto& [quad, fate] : fates_) {
      if (fate.rows.empty() && fate.stored == 0) continue;
      if (order == Order::kGspo && quad[kGraph] == Bits(kUnbound)) continue;
      const Key key = KeyIn(order, quad);
      if (fate.rows.empty()) edits.push_back({{key, kRemoved}});
      for (const Row& row : fate.rows) edits.push_back({{key, row.stamp}});
      edits.back().growth = static_cast<int>(fate.rows.size()) - static_cast<int>(fate.stored);
    }
    std::ranges::sort(edits, {},
                      [](const Edit& edit) { return std::tie(edit.row.key, edit.row.stamp); });
    return edits;
  }

 private:
  absl::StatusOr<Fate*> Find(const Key& quad, const SmallChange& change) {
    const auto [place, first] = fates_.try_emplace(quad);
    Fate& fate = place->second;
    if (first) {
      RETURN_IF_ERROR(ReadStored(quad, change, fate.rows));
      fate.stored = fate.rows.size();
    }
    return &fate;
  }

  // The cached pages have no stamps. They will do where the change is sure to replace the one row.
  absl::Status ReadStored(const Key& quad, const SmallChange& change, std::vector<Row>& rows) {
    const PageDirectory& directory = base_.directory(Order::kSpo);
    const PageDirectory::Place place = directory.Locate(quad, kKeyWidth);
    if (directory.IsEnd(place)) return absl::OkStatus();
    const PageEntry& entry = directory[place];
    if (ShardView(base_, change.sight).SeesWhole(entry) && LabelOf(change.stamp) == kNoLabel) {
      Slice slice;
      cursor_.Seek(quad, quad, kKeyWidth);
      if (cursor_.Next(slice)) rows.push_back({quad, MakeStamp(kNoLabel, kLastTime)});
      return cursor_.status();
    }
    if (std::exchange(read_, &entry) != &entry) {
      ASSIGN_OR_RETURN(read_rows_, base_.ReadRows(entry));
    }
    std::ranges::copy(std::ranges::equal_range(read_rows_, quad, {}, &Row::key),
                      std::back_inserter(rows));
    return absl::OkStatus();
  }

  const ShardVersion& base_;
  Cursor cursor_;
  const PageEntry* read_ = nullptr;
  std::vector<Row> read_rows_;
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
      if (row.stamp != kRemoved) entry.Include(row.stamp);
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
  for (const SmallChange& change : changes)
    RETURN_IF_ERROR(fates.Apply(change, patched.counts.emplace_back()));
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
