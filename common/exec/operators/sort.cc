// ORDER BY. Each row gets a key whose bytes compare as the rows should. With a limit, only the best
// rows are kept. When memory runs out, sorted runs go to disk and are merged.

#include <algorithm>
#include <deque>

#include "common/base/bytes.h"
#include "common/base/status.h"
#include "common/exec/operators/operators.h"
#include "common/exec/operators/spill.h"
#include "common/exec/run/merge.h"

namespace atl {
namespace {

// A merge holds one batch of each run.
constexpr size_t kRunBatchRows = 256;
constexpr size_t kMergeWidth = 128;

struct Entry {
  uint64_t head;  // Eight bytes of the key, big-endian.
  uint32_t row;
};

uint64_t HeadAt(std::string_view key, size_t offset) {
  uint64_t head = 0;
  if (offset < key.size())
    std::memcpy(&head, key.data() + offset, std::min(sizeof head, key.size() - offset));
  return __builtin_bswap64(head);
}

// Sorts eight bytes at a time, from the first that differ, so that comparisons read no key.
absl::StatusOr<Selection> SortedRows(const std::vector<std::string>& keys, Fragment& fragment) {
  RawVector<Entry> entries(keys.size());
  for (uint32_t row = 0; row < keys.size(); ++row) entries[row].row = row;
  std::vector<std::pair<std::span<Entry>, size_t>> tied = {{entries, 0}};
  for (size_t work = 0; !tied.empty() && !keys.empty();) {
    const auto [range, known] = tied.back();
    tied.pop_back();
    const std::string_view first = std::string_view(keys[range[0].row]).substr(known);
    size_t shared = first.size();
    for (const Entry& entry : range) {
      shared =
          SharedPrefix(first.substr(0, shared), std::string_view(keys[entry.row]).substr(known));
    }
    if (shared == first.size()) continue;  // No key is a prefix of another, so all are equal.
    const size_t offset = known + shared;
    for (Entry& entry : range) entry.head = HeadAt(keys[entry.row], offset);
    std::ranges::sort(range, {}, &Entry::head);
    for (size_t begin = 0, end = 0; begin < range.size(); begin = end) {
      while (end < range.size() && range[end].head == range[begin].head) ++end;
      if (end - begin > 1) tied.emplace_back(range.subspan(begin, end - begin), offset);
    }
    if ((work += range.size()) < fragment.batch_rows()) continue;
    work = 0;
    RETURN_IF_ERROR(fragment.Checkpoint());
  }
  Selection rows(keys.size());
  std::ranges::transform(entries, rows.begin(), &Entry::row);
  return rows;
}

class Sorter {
 public:
  Sorter(const PlanNode& node, Fragment& fragment)
      : node_(node),
        fragment_(fragment),
        held_(node.columns.size()),
        allowance_(fragment.execution()),
        spool_(fragment.execution().workspace().scratch, fragment.execution().workspace().budget) {}

  absl::Status Add(Batch& batch) {
    if (cutoff_) DropWorse(batch);
    for (const std::string& key : batch.payloads) bytes_ += key.capacity();
    bytes_ += batch.rows * (kRowOverhead + batch.columns.size() * 2 * sizeof(TermId));
    std::vector<std::string> keys = std::exchange(batch.payloads, {});
    held_.Append(batch);
    std::ranges::move(keys, std::back_inserter(held_.payloads));

    if (held_.rows / 2 >= node_.limit && held_.rows >= fragment_.batch_rows()) {
      RETURN_IF_ERROR(KeepBest());
    }
    return held_.rows < kMostRunRows && allowance_.Covers(bytes_) ? absl::OkStatus() : WriteRun();
  }

  absl::Status Finish(Sink sink) {
    if (runs_.empty()) return PushSorted(fragment_.batch_rows(), sink);
    RETURN_IF_ERROR(WriteRun());
    while (runs_.size() > kMergeWidth) {
      const size_t begin = spool_.size();
      RETURN_IF_ERROR(MergeRuns(kMergeWidth, kRunBatchRows,
                                [this](Batch& batch) { return spool_.Append(batch); }));
      runs_.push_back({begin, spool_.size()});
    }
    return MergeRuns(runs_.size(), fragment_.batch_rows(), sink);
  }

 private:
  static constexpr size_t kRowOverhead = 2 * sizeof(std::string) + sizeof(Entry) + 16;
  static constexpr size_t kMostRunRows = size_t{4} << 20;  // Sorting them cannot be interrupted.

  // Batches of the spool.
  struct Run {
    size_t next;
    size_t end;
  };

  void DropWorse(Batch& batch) const {
    Selection better;
    for (uint32_t row = 0; row < batch.rows; ++row) {
      if (batch.payloads[row] < cutoff_) better.push_back(row);
    }
    batch.Keep(better);
  }

  absl::Status KeepBest() {
    Batch best(held_.columns.size());
    const size_t bytes_a_row = bytes_ / held_.rows;
    RETURN_IF_ERROR(PushSorted(held_.rows, [&](Batch& batch) {
      std::swap(best, batch);
      return absl::OkStatus();
    }));
    held_ = std::move(best);
    bytes_ = bytes_a_row * held_.rows;
    if (held_.rows > 0) cutoff_ = held_.payloads.back();
    return absl::OkStatus();
  }

  // Pushes the held rows in order, up to the limit, and drops them.
  absl::Status PushSorted(size_t batch_rows, Sink sink) {
    ASSIGN_OR_RETURN(Selection rows, SortedRows(held_.payloads, fragment_));
    rows.resize(std::min<uint64_t>(rows.size(), node_.limit));
    std::vector<std::string> keys = std::exchange(held_.payloads, {});
    Batch batch(held_.columns.size());
    for (size_t begin = 0; begin < rows.size(); begin += batch_rows) {
      const auto some = std::span(rows).subspan(begin, std::min(batch_rows, rows.size() - begin));
      batch.Append(held_, some);
      for (const uint32_t row : some) batch.payloads.push_back(std::move(keys[row]));
      RETURN_IF_ERROR(Drain(batch, sink));
      RETURN_IF_ERROR(fragment_.Checkpoint());
    }
    held_ = Batch(held_.columns.size());
    bytes_ = 0;
    return absl::OkStatus();
  }

  absl::Status WriteRun() {
    const size_t begin = spool_.size();
    RETURN_IF_ERROR(
        PushSorted(kRunBatchRows, [this](Batch& batch) { return spool_.Append(batch); }));
    runs_.push_back({begin, spool_.size()});
    return absl::OkStatus();
  }

  absl::Status MergeRuns(size_t count, size_t batch_rows, Sink sink) {
    const auto next = [this](size_t run, Batch& batch) -> absl::StatusOr<bool> {
      if (runs_[run].next == runs_[run].end) return false;
      RETURN_IF_ERROR(fragment_.Checkpoint());
      RETURN_IF_ERROR(spool_.Read(runs_[run].next++, batch));
      return true;
    };
    RETURN_IF_ERROR(MergeSorted(count, next, batch_rows, sink));
    runs_.erase(runs_.begin(), runs_.begin() + static_cast<ptrdiff_t>(count));
    return absl::OkStatus();
  }

  const PlanNode& node_;
  Fragment& fragment_;
  Batch held_;
  size_t bytes_ = 0;
  std::optional<std::string> cutoff_;  // The limit's worth of rows are at least this good.
  Allowance allowance_;
  Spool spool_;
  std::deque<Run> runs_;
};

}  // namespace

absl::Status RunSort(const PlanNode& node, Fragment& fragment, Sink sink) {
  const std::vector<Variable>& columns = fragment.node(node.inputs[0]).columns;
  std::vector<std::unique_ptr<Evaluator>> evaluators;
  for (const SortKey& key : node.order) {
    evaluators.push_back(
        Evaluator::Create(key.expression, columns, fragment.execution().expression_context()));
  }
  Sorter sorter(node, fragment);
  Projection projection(columns, node.columns);
  RETURN_IF_ERROR(fragment.Run(node.inputs[0], [&](Batch& batch) {
    std::vector<std::string> keys(batch.rows);
    for (size_t i = 0; i < evaluators.size(); ++i) {
      RETURN_IF_ERROR(evaluators[i]->AppendSortKeys(batch, node.order[i].descending, keys));
    }
    batch.payloads = std::move(keys);
    return projection.Push(batch, [&](Batch& keyed) { return sorter.Add(keyed); });
  }));
  return sorter.Finish([&](Batch& batch) {
    if (node.stage != Stage::kPartial) batch.payloads.clear();
    return sink(batch);
  });
}

}  // namespace atl
