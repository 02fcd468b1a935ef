#include "slave/spare/stored_rows.h"

#include <algorithm>

#include "common/base/status.h"
#include "common/exec/batch_codec.h"

namespace atl {
namespace {

constexpr size_t kMostPages = 64;

using Values = google::protobuf::RepeatedField<uint64_t>;

bool Admits(const Values& sorted, uint64_t value) {
  return sorted.empty() || std::binary_search(sorted.begin(), sorted.end(), value);
}

// The first page from `place` on that may have a row that starts with one of `leading`.
PageDirectory::Place SkipTo(const PageDirectory& directory, PageDirectory::Place place,
                            const Values& leading) {
  while (!leading.empty() && !directory.IsEnd(place)) {
    const PageEntry& entry = directory[place];
    const auto next = std::lower_bound(leading.begin(), leading.end(), entry.first[0]);
    if (next == leading.end()) return {directory.chunks().size(), 0};
    if (*next <= entry.last[0]) break;
    place = directory.Locate({*next}, 1);
  }
  return place;
}

}  // namespace

absl::StatusOr<node::RowsRead> ReadStoredRows(const ShardVersion& version,
                                              const node::ReadRows& request, size_t most_rows) {
  const Order order = request.subjects().empty() ? Order::kPso : Order::kSpo;
  const Values& leading = order == Order::kPso ? request.predicates() : request.subjects();
  const PageDirectory& directory = version.directory(order);
  PageDirectory::Place place;
  if (request.after_size() == kKeyWidth) {
    Key after;
    std::ranges::copy(request.after(), after.begin());
    place = directory.Locate(after, kKeyWidth);
    if (!directory.IsEnd(place)) place = directory.Next(place);
  }
  node::RowsRead answer;
  Batch quads(kKeyWidth + 1);
  for (size_t pages = 1;; ++pages, place = directory.Next(place)) {
    place = SkipTo(directory, place, leading);
    if (directory.IsEnd(place)) break;
    ASSIGN_OR_RETURN(const std::vector<Row> rows, version.ReadRows(directory[place]));
    for (const Row& row : rows) {
      const Key quad = KeyIn(order, row.key);  // Each of the two orders is its own inverse.
      if (!Admits(request.predicates(), quad[kPredicate]) ||
          !Admits(request.subjects(), quad[kSubject]))
        continue;
      for (size_t i = 0; i < kKeyWidth; ++i) quads.columns[i].push_back(TermId{quad[i]});
      quads.columns[kKeyWidth].push_back(TermId{row.stamp});
      ++quads.rows;
    }
    if (quads.rows < most_rows && pages < kMostPages) continue;
    answer.mutable_after()->Add(directory[place].last.begin(), directory[place].last.end());
    break;
  }
  answer.set_rows(EncodeBatch(quads));
  return answer;
}

}  // namespace atl
