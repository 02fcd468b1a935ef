#pragma once

#include <memory>
#include <span>
#include <vector>

#include "common/base/status.h"
#include "common/exec/expr/accumulator.h"
#include "common/exec/expr/program/program.h"

namespace atl {

// What the accumulators share: an argument, and a State for each group.
template <typename State>
class GroupedAccumulator : public Accumulator {
 public:
  GroupedAccumulator(const Aggregate& aggregate, std::span<const Variable> columns,
                     const ExpressionContext& context)
      : function_(aggregate.function), argument_(aggregate.argument, columns, context) {}

  void Resize(size_t groups) final {
    if (groups == 0) {
      states_ = std::vector<State>();
      extra_bytes_ = 0;
    }
    states_.resize(groups);
  }

  absl::Status Merge(ByteReader& saved, uint32_t group) final {
    MergeState(saved, states_[group]);
    absl::Status status = workbench().Finish();
    return saved.ok() ? status : absl::DataLossError("an aggregate's partial state is damaged");
  }

  absl::Status Finish(size_t first, size_t count, Column& ids) final {
    ids.resize(count);
    for (size_t i = 0; i < count; ++i) ids[i] = Result(states_[first + i]);
    workbench().Intern(ids);
    return workbench().Finish();
  }

  size_t bytes() const final { return states_.capacity() * sizeof(State) + extra_bytes_; }

 protected:
  // Bad input fails `saved`; any other failure goes to the Scratch.
  virtual void MergeState(ByteReader& saved, State& state) = 0;

  // An ID, or a handle in the workbench.
  virtual TermId Result(const State& state) = 0;

  // Calls add(state, id, weight) for each row, with the argument's ID, loaded if so asked.
  template <typename AddRow>
  absl::Status AddRows(const Batch& batch, std::span<const uint32_t> groups, bool load,
                       AddRow add) {
    return argument_.Run(batch, [&](size_t first, Rows rows) {
      Node& node = argument_.value();
      const Operand ids = load ? node.EvaluateAndLoad(rows) : node.Evaluate(rows);
      for (const uint32_t row : rows) {
        add(states_[groups[first + row]], ids[row], batch.weight(first + row));
      }
    });
  }

  // False, and a failure, if the count overflows.
  bool Count(uint64_t rows, uint64_t& count) {
    if (count + rows < count) [[unlikely]] {
      scratch().Fail(absl::OutOfRangeError("a group has more than the limit of 2^64 - 1 rows"));
      return false;
    }
    count += rows;
    return true;
  }

  // Records a change in what a state holds on the heap.
  void Account(size_t former_bytes, size_t bytes) { extra_bytes_ += bytes - former_bytes; }

  AggregateFunction function() const { return function_; }
  const State& state_of(uint32_t group) const { return states_[group]; }
  State* sole_state() { return states_.size() == 1 ? states_.data() : nullptr; }
  Workbench& workbench() { return argument_.workbench(); }
  Scratch& scratch() { return workbench().scratch(); }

 private:
  AggregateFunction function_;
  Program argument_;
  std::vector<State> states_;
  size_t extra_bytes_ = 0;
};

// SUM and AVG.
std::unique_ptr<Accumulator> MakeSumAccumulator(const Aggregate& aggregate,
                                                std::span<const Variable> columns,
                                                const ExpressionContext& context);

// MIN, MAX and SAMPLE.
std::unique_ptr<Accumulator> MakeChoiceAccumulator(const Aggregate& aggregate,
                                                   std::span<const Variable> columns,
                                                   const ExpressionContext& context);

}  // namespace atl
