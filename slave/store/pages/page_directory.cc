#include "slave/store/pages/page_directory.h"

#include <algorithm>

#include "common/codec/column_codec.h"
#include "common/rdf/term_id.h"

namespace atl {
namespace {

constexpr size_t kUnstampedFieldCount = 2 * kKeyWidth + 3;
constexpr size_t kFieldCount = kUnstampedFieldCount + 3;
using Fields = std::array<uint64_t, kFieldCount>;

Fields FieldsOf(const PageEntry& entry) {
  const auto& [first, last, block, rows, default_graph_only, labelled, oldest, newest, patch] =
      entry;
  return {first[0],
          first[1],
          first[2],
          first[3],
          last[0],
          last[1],
          last[2],
          last[3],
          block,
          rows,
          default_graph_only ? 1U : 0U,
          labelled ? 1U : 0U,
          oldest,
          newest};
}

PageEntry EntryOf(const Fields& fields) {
  return {{fields[0], fields[1], fields[2], fields[3]},
          {fields[4], fields[5], fields[6], fields[7]},
          fields[8],
          static_cast<uint32_t>(fields[9]),
          fields[10] != 0,
          fields[11] != 0,
          static_cast<uint32_t>(fields[12]),
          static_cast<uint32_t>(fields[13])};
}

}  // namespace

PageEntry DescribePage(Order order, std::span<const Row> rows, uint64_t block) {
  const bool default_graph_only =
      order != Order::kGspo &&
      std::ranges::all_of(rows, [](const Row& row) { return row.key[kGraph] == Bits(kUnbound); });
  PageEntry entry = {rows.front().key, rows.back().key, block, static_cast<uint32_t>(rows.size()),
                     default_graph_only};
  for (size_t row = 0; row < rows.size(); ++row) {
    if (row == 0 || rows[row].stamp != rows[row - 1].stamp) entry.Include(rows[row].stamp);
  }
  return entry;
}

std::string DirectoryChunk::Encode(std::span<const PageEntry> entries) {
  std::string bytes;
  PutVarint(entries.size(), bytes);
  std::vector<uint64_t> values(entries.size());
  for (size_t field = 0; field < kFieldCount; ++field) {
    for (size_t i = 0; i < entries.size(); ++i) values[i] = FieldsOf(entries[i])[field];
    EncodeColumn(values, Effort::kSmall, bytes);
  }
  return bytes;
}

absl::StatusOr<DirectoryChunk> DirectoryChunk::Decode(uint64_t block, std::string_view bytes) {
  ByteReader in(bytes);
  const uint64_t count = std::min<uint64_t>(in.Varint(), kMaxEntries);
  std::vector<Fields> fields(count, FieldsOf({.oldest = 0, .newest = PageEntry::kAnyLater}));
  std::vector<uint64_t> values(count);
  for (size_t field = 0; field < kFieldCount; ++field) {
    if (field == kUnstampedFieldCount && in.rest().empty()) break;
    DecodeColumn(in, values);
    for (size_t i = 0; i < count; ++i) fields[i][field] = values[i];
  }
  if (count == 0 || !in.ok() || !in.rest().empty()) {
    return absl::DataLossError("a directory of pages is damaged");
  }
  DirectoryChunk chunk{.block = block};
  chunk.entries.reserve(count);
  for (const Fields& entry : fields) chunk.rows += chunk.entries.emplace_back(EntryOf(entry)).rows;
  return chunk;
}

void PageDirectory::Append(std::shared_ptr<const DirectoryChunk> chunk) {
  rows_ += chunk->rows;
  chunk_lasts_.push_back(chunk->entries.back().last);
  chunks_.push_back(std::move(chunk));
}

PageDirectory::Place PageDirectory::Locate(const Key& key, size_t length) const {
  const auto before = [&](const Key& last) { return ComparePrefix(last, key, length) < 0; };
  const size_t chunk = std::ranges::partition_point(chunk_lasts_, before) - chunk_lasts_.begin();
  if (chunk == chunks_.size()) return {chunk, 0};
  const std::vector<PageEntry>& entries = chunks_[chunk]->entries;
  const auto entry = std::ranges::partition_point(entries, before, &PageEntry::last);
  return {chunk, static_cast<size_t>(entry - entries.begin())};
}

}  // namespace atl
