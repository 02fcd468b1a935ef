#pragma once

#include <optional>
#include <span>
#include <vector>

#include "common/exec/run/fragment.h"
#include "slave/scan/matcher.h"

namespace atl {

// Looks up a kMatch node's pattern for input rows that all bind the same of its variables. Matches
// that differ only in variables that nothing reads leave as one row with a weight.
class Prober {
 public:
  // `unbound` lists the variables among `input_columns` that these rows do not bind.
  Prober(const PlanNode& node, std::span<const Variable> input_columns,
         std::span<const Variable> unbound, ShardView version, Fragment& fragment, Sink sink);

  // The input column by which rows are best sorted.
  std::optional<size_t> SortColumn() const;

  // Pushes the joined rows of an inner or left join, and sets the flag of each row that has any.
  absl::Status Probe(const Batch& input, std::span<const uint32_t> rows,
                     std::span<uint8_t> matched);

 private:
  struct Copy {
    size_t from;
    size_t to;
  };

  // What a search within one page gives for a row.
  enum class Yield { kFlag, kCount, kMatches };

  PatternShape Describe(std::span<const Variable> input_columns, std::span<const Variable> unbound);
  size_t SearchWithinPage(const Batch& input, std::span<const uint32_t> rows,
                          std::span<uint8_t> matched);
  template <Yield kYield>
  size_t SearchWithin(Slice page, const Batch& input, std::span<const uint32_t> rows,
                      std::span<uint8_t> matched);
  absl::Status Search(const Batch& input, uint32_t row, uint8_t& matched);
  absl::Status Emit(const Batch& input, uint32_t row, Slice slice);
  absl::Status EmitRuns(const Batch& input, uint32_t row, Slice slice);
  size_t EmitShortRuns(uint32_t row, Slice slice);
  absl::Status MakeRoom(const Batch& input);
  absl::Status Flush(const Batch& input);

  const PlanNode& node_;
  Fragment& fragment_;
  Sink sink_;
  bool lists_matches_;
  Key values_{};
  std::vector<Copy> given_;    // From an input column to a Position.
  std::vector<Copy> found_;    // From a Position, then a slice's column, to an output column.
  std::vector<Copy> carried_;  // From an input column to an output column.
  Matcher matcher_;
  std::vector<Copy> searched_;  // From an input column to a slice's, in its order. Empty if
                                // SearchWithinPage cannot serve.

  Batch output_;
  size_t capacity_ = 0;
  Selection sources_;  // The input row of each output row.
  size_t steps_ = 0;
};

}  // namespace atl
