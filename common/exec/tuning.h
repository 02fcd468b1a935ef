#pragma once

#include <cstddef>

namespace atl {

// Sizes that trade speed against memory and never change an answer. The master hands them to its
// slaves. Tests make them tiny, so that small inputs cross every boundary.
struct Tuning {
  size_t batch_rows = 4096;
  size_t page_rows = 512;         // At most kMaxPageRows.
  size_t credit_window = 8;       // Batches in flight from one sender to one receiver.
  size_t chunk_bytes = 1 << 20;   // Text that a loading thread takes at a time.
  size_t sort_run_rows = 0;       // Rows that a load sorts at once; 0 to fit the memory budget.
  size_t operator_bytes = 0;      // What an operator holds before it spills; 0 to fit the budget.
  size_t logged_quads = 1 << 14;  // The most that a write sends through the log, and not as pages.
  size_t checkpoint_quads = 1 << 18;  // The most that the log holds between checkpoints.
  size_t quiet_milliseconds = 1000;   // Without a write, before the work that writes leave is done.
  size_t fading_milliseconds = 600'000;  // In which the space optimiser forgets half of a gain.
  bool restless = false;  // The optimiser builds all that it can, and evicts at random.
};

}  // namespace atl
