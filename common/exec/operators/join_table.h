#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "common/exec/operators/dense_keys.h"
#include "common/exec/operators/row_table.h"
#include "common/exec/run/fragment.h"

namespace atl {

// Right rows of a hash join, in memory, and the joining of left rows with them.
class JoinTable {
 public:
  JoinTable(const PlanNode& node, Fragment& fragment, Sink sink);

  // Adds rows. Not after Probe, unless Clear came between.
  void Add(const Batch& batch) { right_.Append(batch); }
  void Clear();

  const Batch& rows() const { return right_; }

  // Allows for the index.
  size_t bytes() const { return right_.rows * (right_.columns.size() * 24 + 48); }

  // Pushes the joined rows of an inner or left join, and sets the flag of each left row that has
  // any.
  absl::Status Probe(const Batch& left, std::span<uint8_t> matched);

  // Pushes what follows from the flags, once all right rows have been probed.
  absl::Status Conclude(Batch& left, std::span<const uint8_t> matched);

 private:
  // The right rows that have each key.
  struct Index {
    size_t size() const { return dense ? dense->size() : hashed.size(); }
    void Find(const KeyColumns& keys, size_t count, Selection& numbers) {
      dense ? dense->Find(keys[0], count, numbers) : hashed.Find(keys, count, numbers);
    }

    RowTable hashed;  // Empty if the keys are dense.
    std::optional<DenseKeys> dense;
    Selection starts;  // Into `rows`, for each key and one past the last.
    Selection rows;
  };

  // Where a column of joined rows comes from. With both, it is whichever is bound.
  struct Source {
    std::optional<size_t> left;
    std::optional<size_t> right;
  };

  std::vector<Source> SourcesOf(std::span<const Variable> variables) const;
  void MergeAlike(size_t key_count, Selection& keys);
  Index& IndexOn(size_t key_count, std::optional<Index>& slot);
  absl::Status ProbeLoosely(const Batch& left, std::span<uint8_t> matched);
  absl::Status Pair(const Index& index, const Batch& left, std::span<uint8_t> matched);
  void PairOnce(const Index& index, const Batch& left);
  bool Compatible(const Batch& left, uint32_t left_row, uint32_t right_row) const;
  absl::Status FlushPairs(const Batch& left, std::span<uint8_t> matched);
  void Combine(const Batch& left, std::span<const Source> sources, Batch& joined) const;

  const PlanNode& node_;
  Fragment& fragment_;
  Sink sink_;
  const std::vector<Variable>& left_columns_;
  const std::vector<Variable>& right_columns_;
  bool lists_pairs_;

  // The keys, then the loose variables.
  std::vector<size_t> left_shared_;
  std::vector<size_t> right_shared_;

  Batch right_;
  std::optional<Index> by_keys_;
  std::optional<Index> by_keys_and_loose_;  // Also on the first loose variable.

  std::vector<std::unique_ptr<Evaluator>> conditions_;
  std::vector<Source> condition_sources_;
  std::vector<Source> output_sources_;
  Projection left_projection_;

  Selection found_;  // For each left row, its key's number in the index in hand.
  Selection left_pairs_;
  Selection right_pairs_;
  Batch joined_;
};

}  // namespace atl
