#pragma once

#include <filesystem>
#include <future>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "common/exec/spool.h"
#include "slave/store/pages/page.h"

namespace atl {

// A row of a batch with four columns.
inline Key KeyAt(const Batch& batch, size_t row) {
  const auto& columns = batch.columns;
  return {Bits(columns[0][row]), Bits(columns[1][row]), Bits(columns[2][row]),
          Bits(columns[3][row])};
}

// Sorts statements into every order, in bounded memory. A stable sort by one column turns one order
// into the next, so all six cost eight column sorts. What outgrows memory goes to disk as sorted
// runs, on a thread of its own while a few more statements are taken. Otherwise the first slave to
// fill would stop the load before the others had, and they would all take turns.
//
// An Item is a Key, or a Row where each statement has its own stamp.
template <typename Item>
class StatementSorter {
 public:
  using Visit = absl::FunctionRef<absl::Status(Order, std::span<const Item>)>;

  // `run_rows` is 0 to fit the budget, which `sharers` sorters are filling at once.
  StatementSorter(const std::filesystem::path& scratch, MemoryBudget& budget, size_t run_rows,
                  size_t sharers = 1);

  // The batch has a column for each Position, and for Rows one more.
  absl::Status Add(const Batch& quads);

  // Visits the keys of one order after another, each sorted and perhaps with repeats. Call it once.
  absl::Status Drain(Visit visit);

  uint64_t size() const { return size_; }

 private:
  // Batches of the spool.
  struct Run {
    size_t next = 0;
    size_t end = 0;
  };
  class RunReader;

  static constexpr size_t kBytesARow = 2 * sizeof(Item);

  bool MakeRoom();
  absl::Status VisitHeld(Visit visit);
  absl::Status Spill();
  absl::Status StartSpill();
  absl::Status FinishSpill();
  absl::Status MergeRuns(Order order, Visit visit);

  Reservation reservation_;
  size_t run_rows_;
  uint64_t size_ = 0;
  RawVector<Item> held_;
  RawVector<Item> scratch_;
  Spool spool_;
  std::array<std::vector<Run>, kOrderCount> runs_;

  // While spilling_ is valid, its thread has held_, scratch_, spool_ and runs_.
  Reservation waiting_room_;
  RawVector<Item> waiting_;
  std::future<absl::Status> spilling_;
};

using QuadSorter = StatementSorter<Key>;
using RowSorter = StatementSorter<Row>;

}  // namespace atl
