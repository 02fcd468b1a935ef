// The loops that run for each ID: packing, sorting and hashing. An item is a value or a row.

#include <benchmark/benchmark.h>

#include <random>

#include "common/base/memory/radix_sort.h"
#include "common/codec/column_codec.h"
#include "common/exec/batch_codec.h"
#include "common/exec/operators/row_table.h"
#include "slave/store/pages/page.h"

namespace atl {
namespace {

constexpr size_t kPageRows = 512;
constexpr size_t kBatchRows = 4096;

enum class Shape { kRising, kScattered, kRuns, kMixedKinds };

std::vector<uint64_t> MakeIds(Shape shape, size_t count, uint64_t spread = 1 << 22) {
  std::mt19937_64 random(count);
  std::vector<uint64_t> ids(count);
  uint64_t index = 0;
  for (uint64_t& id : ids) {
    if (shape == Shape::kRising) {
      index += random() % 16;
    } else if (shape != Shape::kRuns || random() % 20 == 0) {
      index = random() % spread;
    }
    const bool literal = shape == Shape::kMixedKinds && random() % 2 == 0;
    id = Bits(MakeId(literal ? Tag::kString : Tag::kIri, index));
  }
  return ids;
}

Batch MakeBatch(std::initializer_list<Shape> shapes) {
  Batch batch;
  batch.rows = kBatchRows;
  for (const Shape shape : shapes) {
    Column& column = batch.columns.emplace_back();
    for (const uint64_t id : MakeIds(shape, kBatchRows)) column.push_back(TermId{id});
  }
  return batch;
}

void CountItems(benchmark::State& state, size_t each_pass) {
  state.SetItemsProcessed(state.iterations() * static_cast<int64_t>(each_pass));
}

void EncodeStoredColumn(benchmark::State& state, Shape shape) {
  const std::vector<uint64_t> ids = MakeIds(shape, kPageRows);
  std::string bytes;
  while (state.KeepRunning()) {
    bytes.clear();
    EncodeColumn(ids, Effort::kSmall, bytes);
  }
  state.counters["bits"] = static_cast<double>(bytes.size()) * 8 / kPageRows;
  CountItems(state, kPageRows);
}
BENCHMARK_CAPTURE(EncodeStoredColumn, rising, Shape::kRising);
BENCHMARK_CAPTURE(EncodeStoredColumn, scattered, Shape::kScattered);
BENCHMARK_CAPTURE(EncodeStoredColumn, runs, Shape::kRuns);
BENCHMARK_CAPTURE(EncodeStoredColumn, mixed_kinds, Shape::kMixedKinds);

void DecodeStoredColumn(benchmark::State& state, Shape shape) {
  const std::vector<uint64_t> ids = MakeIds(shape, kPageRows);
  std::string bytes;
  EncodeColumn(ids, Effort::kSmall, bytes);
  std::vector<uint64_t> decoded(kPageRows);
  while (state.KeepRunning()) {
    ByteReader in(bytes);
    DecodeColumn(in, decoded);
  }
  if (decoded != ids) state.SkipWithError("the column changed");
  CountItems(state, kPageRows);
}
BENCHMARK_CAPTURE(DecodeStoredColumn, rising, Shape::kRising);
BENCHMARK_CAPTURE(DecodeStoredColumn, scattered, Shape::kScattered);
BENCHMARK_CAPTURE(DecodeStoredColumn, runs, Shape::kRuns);
BENCHMARK_CAPTURE(DecodeStoredColumn, mixed_kinds, Shape::kMixedKinds);

void SearchPage(benchmark::State& state) {
  std::vector<Row> rows;
  for (const uint64_t id : MakeIds(Shape::kRising, kPageRows)) rows.push_back({{id}});
  const std::shared_ptr<const Page> page = Page::Of(rows);
  std::ranges::shuffle(rows, std::mt19937(1));
  while (state.KeepRunning()) {
    for (const Row& row : rows) {
      Slice slice = page->all();
      slice.Narrow(0, row.key[0]);
      benchmark::DoNotOptimize(slice);
    }
  }
  CountItems(state, kPageRows);
}
BENCHMARK(SearchPage);

void SendBatch(benchmark::State& state) {
  const Batch batch = MakeBatch({Shape::kRising, Shape::kScattered, Shape::kRuns});
  Batch received;
  while (state.KeepRunning()) DecodeBatch(EncodeBatch(batch), received).IgnoreError();
  if (received.columns != batch.columns) state.SkipWithError("the batch changed");
  CountItems(state, kBatchRows);
}
BENCHMARK(SendBatch);

void SortIds(benchmark::State& state) {
  const std::vector<uint64_t> ids = MakeIds(Shape::kScattered, state.range(0));
  RawVector<uint64_t> sorted;
  RawVector<uint64_t> scratch;
  while (state.KeepRunning()) {
    sorted.assign(ids.begin(), ids.end());
    RadixSort(sorted, scratch, std::identity());
  }
  if (!std::ranges::is_sorted(sorted)) state.SkipWithError("the IDs are not sorted");
  CountItems(state, ids.size());
}
BENCHMARK(SortIds)->Arg(256)->Arg(kBatchRows)->Arg(1 << 20);

// The argument is the number of groups.
void GroupRows(benchmark::State& state) {
  constexpr size_t kRows = 256 * kBatchRows;
  Column keys;
  for (const uint64_t id : MakeIds(Shape::kScattered, kRows, state.range(0)))
    keys.push_back(TermId{id});
  Selection groups;
  while (state.KeepRunning()) {
    RowTable table(1);
    for (size_t first = 0; first < kRows; first += kBatchRows)
      table.Insert({keys.data() + first}, kBatchRows, groups);
  }
  CountItems(state, kRows);
}
BENCHMARK(GroupRows)->Arg(1 << 8)->Arg(1 << 20);

}  // namespace
}  // namespace atl
