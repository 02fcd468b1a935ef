#include "common/exec/expr/accumulator.h"

#include <numeric>

#include "common/exec/expr/grouped_accumulator.h"

namespace atl {
namespace {

class CountAccumulator final : public GroupedAccumulator<uint64_t> {
 public:
  using GroupedAccumulator::GroupedAccumulator;

  absl::Status Add(const Batch& batch, std::span<const uint32_t> groups) override {
    const bool counts_all = function() == AggregateFunction::kCountRows;
    if (uint64_t* const count = sole_state(); count != nullptr && counts_all) {
      const __uint128_t total =
          batch.weights.empty()
              ? batch.rows
              : std::accumulate(batch.weights.begin(), batch.weights.end(), __uint128_t{0});
      if ((*count + total) >> 64 == 0) {
        *count += static_cast<uint64_t>(total);
        return absl::OkStatus();
      }
    }
    return AddRows(batch, groups, /*load=*/false, [&](uint64_t& count, TermId id, uint64_t weight) {
      if (counts_all || id != kUnbound) Count(weight, count);
    });
  }

  void Save(uint32_t group, std::string& out) const override { PutVarint(state_of(group), out); }

 private:
  void MergeState(ByteReader& saved, uint64_t& count) override { Count(saved.Varint(), count); }

  TermId Result(const uint64_t& count) override {
    return count < kIntegerBias ? IntegerId(static_cast<int64_t>(count))
                                : workbench().Store(Value::Integer(count));
  }
};

struct Concatenation {
  enum class Stage : uint8_t { kEmpty, kStarted, kError };

  std::string text;
  Stage stage = Stage::kEmpty;
};

class ConcatAccumulator final : public GroupedAccumulator<Concatenation> {
 public:
  ConcatAccumulator(const Aggregate& aggregate, std::span<const Variable> columns,
                    const ExpressionContext& context)
      : GroupedAccumulator(aggregate, columns, context), separator_(aggregate.separator) {}

  absl::Status Add(const Batch& batch, std::span<const uint32_t> groups) override {
    added_bytes_ = 0;
    Value spare;
    return AddRows(batch, groups, /*load=*/true,
                   [&](Concatenation& state, TermId id, uint64_t weight) {
                     const Value& value = workbench().Get(id, spare);
                     if (value.is_error() || value.type == ValueType::kBlank) {
                       state.stage = Stage::kError;
                     } else {
                       Append(Spell(value, scratch().arena()).value, weight, state);
                     }
                   });
  }

  void Save(uint32_t group, std::string& out) const override {
    const Concatenation& state = state_of(group);
    out.push_back(static_cast<char>(state.stage));
    if (state.stage == Stage::kStarted) PutSized(state.text, out);
  }

 private:
  using Stage = Concatenation::Stage;

  void MergeState(ByteReader& saved, Concatenation& state) override {
    added_bytes_ = 0;
    const auto stage = static_cast<Stage>(saved.Byte());
    if (stage == Stage::kStarted) Append(saved.Sized(), 1, state);
    if (stage == Stage::kError) state.stage = stage;
    if (stage > Stage::kError) saved.Fail();
  }

  TermId Result(const Concatenation& state) override {
    return state.stage == Stage::kError ? kUnbound : workbench().Store(Value::String(state.text));
  }

  void Append(std::string_view text, uint64_t times, Concatenation& state) {
    if (state.stage == Stage::kError) return;
    const Uint128 growth = Uint128{text.size() + separator_.size()} * times;
    if (std::max(state.text.size(), added_bytes_) + growth > kMostComputedTextBytes) {
      scratch().Fail(
          absl::ResourceExhaustedError("GROUP_CONCAT needs more than the limit of 1 GiB of text"));
      return;
    }
    added_bytes_ += static_cast<size_t>(growth);
    const size_t former_capacity = state.text.capacity();
    for (uint64_t i = 0; i < (growth == 0 ? 1 : times); ++i) {
      if (state.stage == Stage::kStarted) state.text.append(separator_);
      state.text.append(text);
      state.stage = Stage::kStarted;
    }
    Account(former_capacity, state.text.capacity());
  }

  std::string separator_;
  size_t added_bytes_ = 0;  // By the present batch, to all groups.
};

}  // namespace

std::unique_ptr<Accumulator> Accumulator::Create(const Aggregate& aggregate,
                                                 std::span<const Variable> columns,
                                                 const ExpressionContext& context) {
  switch (aggregate.function) {
    case AggregateFunction::kSum:
    case AggregateFunction::kAvg:
      return MakeSumAccumulator(aggregate, columns, context);
    case AggregateFunction::kMin:
    case AggregateFunction::kMax:
    case AggregateFunction::kSample:
      return MakeChoiceAccumulator(aggregate, columns, context);
    case AggregateFunction::kGroupConcat:
      return std::make_unique<ConcatAccumulator>(aggregate, columns, context);
    default:
      return std::make_unique<CountAccumulator>(aggregate, columns, context);
  }
}

}  // namespace atl
