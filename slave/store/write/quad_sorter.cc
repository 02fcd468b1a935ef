#include "slave/store/write/quad_sorter.h"

#include <algorithm>
#include <optional>

#include "common/base/memory/huge_pages.h"
#include "common/base/memory/radix_sort.h"
#include "common/base/status.h"

namespace atl {
namespace {

constexpr size_t kFirstRows = 4096;
constexpr size_t kMostRunRows = size_t{32} << 20;
constexpr size_t kVisitRows = 1024;
constexpr size_t kHeldRowsAWaitingOne = 8;

// Each is the one before it, sorted stably by its own first column.
constexpr std::array kChain = {Order::kSpo, Order::kPso, Order::kOps,
                               Order::kSop, Order::kOsp, Order::kPos};

template <typename Item>
constexpr size_t kWidth = sizeof(Item) / sizeof(uint64_t);

uint64_t FieldOf(const Key& key, size_t column) { return key[column]; }
uint64_t FieldOf(const Row& row, size_t column) {
  return column < kKeyWidth ? row.key[column] : row.stamp;
}

Key ItemIn(Order order, const Key& quad) { return KeyIn(order, quad); }
Row ItemIn(Order order, const Row& quad) { return {KeyIn(order, quad.key), quad.stamp}; }

template <typename Item>
Item ItemAt(const Batch& batch, size_t row) {
  if constexpr (std::is_same_v<Item, Row>) {
    return {KeyAt(batch, row), Bits(batch.columns[kKeyWidth][row])};
  } else {
    return KeyAt(batch, row);
  }
}

template <typename Item>
absl::Status VisitAs(Order order, const RawVector<Item>& quads,
                     typename StatementSorter<Item>::Visit visit) {
  RawVector<Item> keys;
  for (size_t begin = 0; begin < quads.size(); begin += kVisitRows) {
    keys.resize(std::min(kVisitRows, quads.size() - begin));
    for (size_t i = 0; i < keys.size(); ++i) keys[i] = ItemIn(order, quads[begin + i]);
    RETURN_IF_ERROR(visit(order, keys));
  }
  return absl::OkStatus();
}

}  // namespace

template <typename Item>
class StatementSorter<Item>::RunReader {
 public:
  RunReader(const Spool& spool, Run run) : spool_(&spool), run_(run) {}

  // Reads on if its keys are used up. False at the end.
  absl::StatusOr<bool> Refill() {
    if (row_ < batch_.rows) return true;
    if (run_.next == run_.end) return false;
    RETURN_IF_ERROR(spool_->Read(run_.next++, batch_));
    row_ = 0;
    return true;
  }

  Key key() const { return KeyAt(batch_, row_); }

  // Moves its next key to `keys`, and those in hand after it that are not above `limit`.
  void Take(const Key& limit, RawVector<Item>& keys) {
    const bool all = KeyAt(batch_, batch_.rows - 1) <= limit;
    size_t end = all ? batch_.rows : row_ + 1;
    while (end < batch_.rows && ComparePrefix(KeyAt(batch_, end), limit, kKeyWidth) <= 0) ++end;
    keys.resize(keys.size() + end - row_);
    for (Item* out = keys.data() + keys.size() - (end - row_); row_ < end; ++row_)
      *out++ = ItemAt<Item>(batch_, row_);
  }

 private:
  const Spool* spool_;
  Run run_;
  Batch batch_;
  size_t row_ = 0;
};

template <typename Item>
StatementSorter<Item>::StatementSorter(const std::filesystem::path& scratch, MemoryBudget& budget,
                                       size_t run_rows, size_t sharers)
    : reservation_(budget),
      run_rows_(run_rows != 0 ? run_rows
                              : std::clamp(budget.limit() * 3 / 4 / sharers / kBytesARow,
                                           kFirstRows, kMostRunRows)),
      spool_(scratch, budget),
      waiting_room_(budget) {
  held_.reserve(std::min(kFirstRows, run_rows_));  // However busy the node is.
}

template <typename Item>
absl::Status StatementSorter<Item>::Add(const Batch& quads) {
  for (size_t row = 0; row < quads.rows; ++row) {
    if (spilling_.valid() && waiting_.size() == waiting_.capacity()) RETURN_IF_ERROR(FinishSpill());
    if (!spilling_.valid() && held_.size() == held_.capacity() && !MakeRoom())
      RETURN_IF_ERROR(StartSpill());
    (spilling_.valid() ? waiting_ : held_).push_back(ItemAt<Item>(quads, row));
  }
  size_ += quads.rows;
  return absl::OkStatus();
}

template <typename Item>
bool StatementSorter<Item>::MakeRoom() {
  const size_t rows = std::min(run_rows_, held_.size() * 4);
  if (rows <= held_.size() || !reservation_.Resize(rows * kBytesARow)) return false;
  scratch_ = RawVector<Item>();
  RawVector<Item> larger;
  larger.reserve(rows);
  AdviseHugePages(larger);
  larger.assign(held_.begin(), held_.end());
  held_ = std::move(larger);
  return true;
}

template <typename Item>
absl::Status StatementSorter<Item>::VisitHeld(Visit visit) {
  const auto sort_by = [this](RawVector<Item>& quads, Position position) {
    RadixSort(quads, scratch_, [position](const Item& quad) { return KeyOf(quad)[position]; });
  };
  scratch_.reserve(held_.capacity());
  AdviseHugePages(scratch_);
  for (const Position position : {kGraph, kObject, kPredicate}) sort_by(held_, position);
  for (const Order order : kChain) {
    sort_by(held_, LayoutOf(order)[0]);
    RETURN_IF_ERROR(VisitAs(order, held_, visit));
  }
  std::erase_if(held_, [](const Item& quad) { return KeyOf(quad)[kGraph] == Bits(kUnbound); });
  for (const Position position : {kSubject, kGraph}) sort_by(held_, position);
  return VisitAs(Order::kGspo, held_, visit);
}

template <typename Item>
absl::Status StatementSorter<Item>::Spill() {
  std::optional<Order> current;
  Batch batch(kWidth<Item>);
  RETURN_IF_ERROR(VisitHeld([&](Order order, std::span<const Item> keys) {
    std::vector<Run>& runs = runs_[static_cast<size_t>(order)];
    if (std::exchange(current, order) != order) runs.push_back({spool_.size(), spool_.size()});
    ++runs.back().end;
    batch.rows = keys.size();
    for (size_t i = 0; i < kWidth<Item>; ++i) {
      batch.columns[i].resize(keys.size());
      for (size_t row = 0; row < keys.size(); ++row)
        batch.columns[i][row] = TermId{FieldOf(keys[row], i)};
    }
    return spool_.Append(batch);
  }));
  held_.clear();
  return absl::OkStatus();
}

template <typename Item>
absl::Status StatementSorter<Item>::StartSpill() {
  const size_t rows = held_.size() / kHeldRowsAWaitingOne;
  if (rows == 0 || !waiting_room_.Resize(rows * sizeof(Item))) return Spill();
  waiting_.reserve(rows);
  spilling_ = std::async(std::launch::async, [this] { return Spill(); });
  return absl::OkStatus();
}

template <typename Item>
absl::Status StatementSorter<Item>::FinishSpill() {
  RETURN_IF_ERROR(spilling_.get());
  held_.assign(waiting_.begin(), waiting_.end());
  waiting_ = RawVector<Item>();
  waiting_room_.Resize(0);
  return absl::OkStatus();
}

template <typename Item>
absl::Status StatementSorter<Item>::Drain(Visit visit) {
  if (spilling_.valid()) RETURN_IF_ERROR(FinishSpill());
  if (spool_.size() == 0) return VisitHeld(visit);
  RETURN_IF_ERROR(Spill());
  held_ = RawVector<Item>();
  scratch_ = RawVector<Item>();
  reservation_.Resize(0);
  for (size_t order = 0; order < kOrderCount; ++order) {
    RETURN_IF_ERROR(MergeRuns(static_cast<Order>(order), visit));
  }
  return absl::OkStatus();
}

template <typename Item>
absl::Status StatementSorter<Item>::MergeRuns(Order order, Visit visit) {
  std::vector<RunReader> readers;
  for (const Run& run : runs_[static_cast<size_t>(order)]) {
    RETURN_IF_ERROR(readers.emplace_back(spool_, run).Refill().status());
  }
  std::vector<RunReader*> heap;
  heap.reserve(readers.size());
  for (RunReader& reader : readers) heap.push_back(&reader);
  const auto later = [](const RunReader* left, const RunReader* right) {
    return ComparePrefix(left->key(), right->key(), kKeyWidth) > 0;
  };
  std::ranges::make_heap(heap, later);
  RawVector<Item> keys;
  while (!heap.empty()) {
    std::ranges::pop_heap(heap, later);
    // Runs overlap little, so one tends to lead for a long while.
    heap.back()->Take(heap.size() > 1 ? heap.front()->key() : kGreatestKey, keys);
    ASSIGN_OR_RETURN(const bool more, heap.back()->Refill());
    if (more) {
      std::ranges::push_heap(heap, later);
    } else {
      heap.pop_back();
    }
    if (keys.size() < kVisitRows && !heap.empty()) continue;
    RETURN_IF_ERROR(visit(order, keys));
    keys.clear();
  }
  return absl::OkStatus();
}

template class StatementSorter<Key>;
template class StatementSorter<Row>;

}  // namespace atl
