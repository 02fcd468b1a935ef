// GROUP BY and DISTINCT. When memory runs out, the groups so far stay, and rows of other groups go
// to disk for a later pass. A partial stage gives up its groups instead, and starts again.

#include <algorithm>

#include "common/base/status.h"
#include "common/exec/expr/accumulator.h"
#include "common/exec/operators/operators.h"
#include "common/exec/operators/spill.h"

namespace atl {
namespace {

constexpr uint64_t kWordBits = 64;

std::vector<Variable> OutputOf(const PlanNode& node) {
  std::vector<Variable> output = node.keys;
  if (node.stage == Stage::kPartial) return output;
  for (const Aggregate& aggregate : node.aggregates) output.push_back(aggregate.result);
  return output;
}

// One pass over some rows.
class Grouping {
 public:
  Grouping(const PlanNode& node, Fragment& fragment, Sink sink, int depth)
      : node_(node),
        fragment_(fragment),
        sink_(sink),
        depth_(depth),
        columns_(fragment.node(node.inputs[0]).columns),
        keys_(PositionsOf(node.keys, columns_)),
        by_bits_(keys_.size() == 1 && node.aggregates.empty()),
        table_(keys_.size()),
        allowance_(fragment.execution()),
        projection_(OutputOf(node), node.columns),
        output_(OutputOf(node).size()) {
    for (const Aggregate& aggregate : node.aggregates) {
      accumulators_.push_back(
          Accumulator::Create(aggregate, columns_, fragment.execution().expression_context()));
    }
  }

  absl::Status Run(RowSource source) {
    RETURN_IF_ERROR(source([this](Batch& batch) { return Add(batch); }));
    if (keys_.empty() && !accumulators_.empty() && node_.stage != Stage::kPartial) {
      table_.Insert({}, 1, groups_);  // The implicit group exists even with no rows.
      for (const auto& accumulator : accumulators_) accumulator->Resize(1);
    }
    RETURN_IF_ERROR(Release());
    if (!overflow_) return absl::OkStatus();
    RETURN_IF_ERROR(overflow_->Finish());
    for (size_t i = 0; i < Partitions::kCount; ++i) {
      if (overflow_->rows(i) == 0) continue;
      RETURN_IF_ERROR(Grouping(node_, fragment_, sink_, depth_ + 1).Run([&](Sink sink) {
        return overflow_->Replay(i, sink);
      }));
    }
    return absl::OkStatus();
  }

 private:
  absl::Status Add(Batch& batch) {
    if (overflow_) {
      RETURN_IF_ERROR(SpillStrangers(batch));
    } else {
      table_.Insert(KeysOf(batch), batch.rows, groups_);
    }
    if (by_bits_) {
      RETURN_IF_ERROR(EmitUnseen(batch));
    } else {
      RETURN_IF_ERROR(accumulators_.empty() ? Emit() : Accumulate(batch));
    }

    size_t bytes = table_.bytes() + seen_.capacity() * sizeof(uint64_t);
    for (const auto& accumulator : accumulators_) bytes += accumulator->bytes();
    if (allowance_.Covers(bytes)) return absl::OkStatus();
    if (node_.stage == Stage::kPartial) return Release();
    if (!overflow_ && !keys_.empty()) {
      overflow_ = std::make_unique<Partitions>(fragment_, columns_.size(), keys_, depth_);
      bytes_at_overflow_ = bytes;
    }
    if (allowance_.Stretch(bytes) || bytes <= bytes_at_overflow_ * 2) return absl::OkStatus();
    return OutOfMemory("its aggregates are too large");
  }

  KeyColumns KeysOf(const Batch& batch) {
    if (!by_bits_) return PickColumns(batch, keys_);
    words_.resize(batch.rows);
    std::ranges::transform(batch.columns[keys_[0]], words_.begin(),
                           [](TermId id) { return TermId{Bits(id) / kWordBits}; });
    return {words_.data()};
  }

  absl::Status EmitUnseen(const Batch& batch) {
    seen_.resize(table_.size());
    Column& unseen = output_.columns[0];
    output_.Clear();
    unseen.resize(batch.rows);
    size_t count = 0;
    for (size_t row = 0; row < batch.rows; ++row) {
      const TermId id = unseen[count] = batch.columns[keys_[0]][row];
      const uint64_t bit = uint64_t{1} << Bits(id) % kWordBits;
      count += (seen_[groups_[row]] & bit) == 0 ? 1 : 0;
      seen_[groups_[row]] |= bit;
    }
    unseen.resize(count);
    output_.rows = count;
    RETURN_IF_ERROR(projection_.Push(output_, sink_));
    return fragment_.Checkpoint();
  }

  // Leaves in the batch the rows of groups that the table has.
  absl::Status SpillStrangers(Batch& batch) {
    table_.Find(KeysOf(batch), batch.rows, groups_);
    Selection known;
    Selection strangers;
    for (uint32_t row = 0; row < batch.rows; ++row) {
      (groups_[row] == RowTable::kAbsent ? strangers : known).push_back(row);
    }
    Batch spilled(batch.columns.size());
    spilled.Append(batch, strangers);
    batch.Keep(known);
    std::erase(groups_, RowTable::kAbsent);
    return overflow_->Add(spilled);
  }

  absl::Status Accumulate(const Batch& batch) {
    if (batch.rows == 0) return absl::OkStatus();
    for (const auto& accumulator : accumulators_) accumulator->Resize(table_.size());
    if (node_.stage == Stage::kFinal) return Merge(batch);
    if (std::ranges::count(batch.weights, kCountless) > 0) return TooManySolutions();
    for (size_t i = 0; i < accumulators_.size(); ++i) {
      RETURN_IF_ERROR(node_.marker ? AddBranch(batch, i) : accumulators_[i]->Add(batch, groups_));
    }
    return absl::OkStatus();
  }

  absl::Status AddBranch(const Batch& batch, size_t aggregate) {
    const Column& branches = batch.columns[FindColumn(columns_, node_.marker.value()).value()];
    Selection rows;
    for (uint32_t row = 0; row < batch.rows; ++row) {
      if (branches[row] == node_.branches[aggregate]) rows.push_back(row);
    }
    if (rows.empty()) return absl::OkStatus();
    Batch taken(batch.columns.size());
    taken.Append(batch, rows);
    Selection groups;
    Gather(groups_, rows, groups);
    return accumulators_[aggregate]->Add(taken, groups);
  }

  absl::Status Merge(const Batch& batch) {
    for (size_t row = 0; row < batch.rows; ++row) {
      ByteReader saved(batch.payloads[row]);
      for (const auto& accumulator : accumulators_) {
        RETURN_IF_ERROR(accumulator->Merge(saved, groups_[row]));
      }
    }
    return absl::OkStatus();
  }

  // Pushes the groups that have not been pushed yet.
  absl::Status Emit() {
    while (emitted_ < table_.size()) {
      const size_t first = emitted_;
      output_.Clear();
      output_.rows = std::min(table_.size() - first, fragment_.batch_rows());
      emitted_ += output_.rows;
      for (size_t i = 0; i < keys_.size(); ++i) {
        const TermId* keys = table_.column(i).data();
        output_.columns[i].assign(keys + first, keys + emitted_);
      }
      RETURN_IF_ERROR(FillAggregates(first));
      RETURN_IF_ERROR(projection_.Push(output_, sink_));
      RETURN_IF_ERROR(fragment_.Checkpoint());
    }
    return absl::OkStatus();
  }

  absl::Status FillAggregates(size_t first) {
    for (size_t i = 0; i < accumulators_.size(); ++i) {
      if (node_.stage != Stage::kPartial) {
        RETURN_IF_ERROR(
            accumulators_[i]->Finish(first, output_.rows, output_.columns[keys_.size() + i]));
        continue;
      }
      output_.payloads.resize(output_.rows);
      for (size_t row = 0; row < output_.rows; ++row) {
        accumulators_[i]->Save(first + row, output_.payloads[row]);
      }
    }
    return absl::OkStatus();
  }

  absl::Status Release() {
    if (!by_bits_) RETURN_IF_ERROR(Emit());
    table_ = RowTable(keys_.size());
    seen_ = std::vector<uint64_t>();
    emitted_ = 0;
    for (const auto& accumulator : accumulators_) accumulator->Resize(0);
    allowance_.Covers(0);
    return absl::OkStatus();
  }

  const PlanNode& node_;
  Fragment& fragment_;
  Sink sink_;
  int depth_;
  const std::vector<Variable>& columns_;
  std::vector<size_t> keys_;

  // For DISTINCT on one column, a group is a word of bits for neighbouring IDs, so there are few.
  bool by_bits_;
  Column words_;                // Of the rows of the batch in hand.
  std::vector<uint64_t> seen_;  // For each group.

  RowTable table_;
  std::vector<std::unique_ptr<Accumulator>> accumulators_;
  Selection groups_;  // Of the rows of the batch in hand.
  size_t emitted_ = 0;
  Allowance allowance_;
  std::unique_ptr<Partitions> overflow_;
  size_t bytes_at_overflow_ = 0;
  Projection projection_;
  Batch output_;
};

}  // namespace

absl::Status RunGroup(const PlanNode& node, Fragment& fragment, Sink sink) {
  return Grouping(node, fragment, sink, 0).Run([&](Sink rows) {
    return fragment.Run(node.inputs[0], rows);
  });
}

}  // namespace atl
