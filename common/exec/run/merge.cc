#include "common/exec/run/merge.h"

#include <algorithm>

#include "common/base/status.h"

namespace atl {
namespace {

struct Source {
  size_t number = 0;
  Batch batch;
  size_t row = 0;
};

void MoveRow(Source& source, Batch& merged) {
  Batch& batch = source.batch;
  for (size_t i = 0; i < merged.columns.size(); ++i) {
    merged.columns[i].push_back(batch.columns[i][source.row]);
  }
  if (const uint64_t weight = batch.weight(source.row); weight != 1 || !merged.weights.empty()) {
    merged.weights.resize(merged.rows, 1);
    merged.weights.push_back(weight);
  }
  merged.payloads.push_back(std::move(batch.payloads[source.row]));
  ++merged.rows;
  ++source.row;
}

}  // namespace

absl::Status MergeSorted(size_t source_count, NextBatch next, size_t batch_rows, Sink sink) {
  std::vector<Source> sources(source_count);
  std::vector<Source*> heap;
  for (size_t i = 0; i < source_count; ++i) {
    sources[i].number = i;
    ASSIGN_OR_RETURN(const bool more, next(i, sources[i].batch));
    if (more) heap.push_back(&sources[i]);
  }
  if (heap.empty()) return absl::OkStatus();
  const auto later = [](const Source* left, const Source* right) {
    return left->batch.payloads[left->row] > right->batch.payloads[right->row];
  };
  std::ranges::make_heap(heap, later);

  Batch merged(heap[0]->batch.columns.size());
  while (!heap.empty()) {
    std::ranges::pop_heap(heap, later);
    Source& least = *heap.back();
    MoveRow(least, merged);
    if (merged.rows >= batch_rows) RETURN_IF_ERROR(Drain(merged, sink));
    if (least.row == least.batch.rows) {
      least.row = 0;
      ASSIGN_OR_RETURN(const bool more, next(least.number, least.batch));
      if (!more) {
        heap.pop_back();
        continue;
      }
    }
    std::ranges::push_heap(heap, later);
  }
  return Drain(merged, sink);
}

}  // namespace atl
