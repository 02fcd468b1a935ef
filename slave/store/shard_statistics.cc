#include "slave/store/shard_statistics.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "common/base/memory/distinct_sketch.h"
#include "common/base/status.h"
#include "slave/store/pages/cursor.h"

namespace atl {
namespace {

constexpr size_t kMostPredicates = 4096;
constexpr size_t kMostHeavyObjects = 256;

// The IDs with the largest counts.
class Leaders {
 public:
  explicit Leaders(size_t most) : most_(most) {}

  void Offer(uint64_t id, uint64_t count) {
    if (heap_.size() == most_) {
      if (count <= heap_.front().first) return;
      std::ranges::pop_heap(heap_, std::greater());
      heap_.pop_back();
    }
    heap_.emplace_back(count, id);
    std::ranges::push_heap(heap_, std::greater());
  }

  // Counts and their IDs.
  const std::vector<std::pair<uint64_t, uint64_t>>& entries() const { return heap_; }

 private:
  size_t most_;
  std::vector<std::pair<uint64_t, uint64_t>> heap_;
};

// Among the rows whose first `column` columns are `key`'s, visits each value of the next column
// with its count.
template <typename Visit>
absl::Status ForEachValue(ShardView version, Order order, const Key& key, size_t column,
                          Visit visit) {
  Cursor cursor(version, order);
  cursor.ReadOnlyLeading(column + 1);
  cursor.Seek(key, key, column);
  uint64_t value = 0;
  uint64_t count = 0;
  for (Slice slice; cursor.Next(slice);) {
    const PageColumn& values = (*slice.columns)[column];
    for (size_t row = slice.begin; row < slice.end; ++row) {
      if (count > 0 && values[row] != value) visit(value, std::exchange(count, 0));
      value = values[row];
      ++count;
    }
  }
  if (count > 0) visit(value, count);
  return cursor.status();
}

absl::Status MeasurePredicate(ShardView version, node::ShardStatistics::Predicate& predicate) {
  const Key key = {predicate.id()};
  uint64_t subjects = 0;
  RETURN_IF_ERROR(
      ForEachValue(version, Order::kPso, key, 1, [&](uint64_t, uint64_t) { ++subjects; }));
  uint64_t objects = 0;
  DistinctSketch sketch;
  Leaders heavy(kMostHeavyObjects);
  RETURN_IF_ERROR(ForEachValue(version, Order::kPos, key, 1, [&](uint64_t object, uint64_t count) {
    ++objects;
    sketch.Add(object);
    heavy.Offer(object, count);
  }));
  predicate.set_subjects(subjects);
  predicate.set_objects(objects);
  predicate.set_object_sketch(sketch.bytes());
  for (const auto& [count, object] : heavy.entries()) {
    if (objects > kMostHeavyObjects && count * objects <= 2 * predicate.triples()) continue;
    predicate.add_heavy_objects(object);
    predicate.add_heavy_counts(count);
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<node::ShardStatistics> MeasureShard(ShardView version) {
  uint64_t subjects = 0;
  RETURN_IF_ERROR(
      ForEachValue(version, Order::kSpo, {}, 0, [&](uint64_t, uint64_t) { ++subjects; }));
  uint64_t predicate_count = 0;
  Leaders predicates(kMostPredicates);
  RETURN_IF_ERROR(
      ForEachValue(version, Order::kPso, {}, 0, [&](uint64_t predicate, uint64_t count) {
        ++predicate_count;
        predicates.Offer(predicate, count);
      }));
  node::ShardStatistics statistics;
  ASSIGN_OR_RETURN(const uint64_t triples, CountQuads(version));
  statistics.set_triples(triples);
  statistics.set_subjects(subjects);
  statistics.set_predicate_count(predicate_count);
  for (const auto& [count, id] : predicates.entries()) {
    node::ShardStatistics::Predicate& predicate = *statistics.add_predicates();
    predicate.set_id(id);
    predicate.set_triples(count);
    RETURN_IF_ERROR(MeasurePredicate(version, predicate));
  }
  return statistics;
}

absl::StatusOr<uint64_t> CountQuads(ShardView version) {
  uint64_t count = 0;
  for (const auto& chunk : version.directory(Order::kSpo).chunks()) {
    for (const PageEntry& entry : chunk->entries) {
      if (version.SeesWhole(entry)) {
        count += entry.rows;
        continue;
      }
      ASSIGN_OR_RETURN(const std::shared_ptr<const Page> page, version.ReadPage(entry));
      if (page) count += page->all().end;
    }
  }
  return count;
}

absl::StatusOr<TermMarks> MarkTerms(ShardView version, const Cancellation& cancellation) {
  TermMarks marks;
  Cursor cursor(version, Order::kSpo);
  cursor.Seek({}, {}, 0);
  for (Slice slice; cursor.Next(slice);) {
    RETURN_IF_ERROR(cancellation.status());
    for (size_t row = slice.begin; row < slice.end; ++row) {
      for (const uint64_t bits : slice.KeyAt(row)) marks.Add(TermId{bits});
    }
  }
  RETURN_IF_ERROR(cursor.status());
  return marks;
}

}  // namespace atl
