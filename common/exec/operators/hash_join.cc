// A hash join whose right side may outgrow memory. Both sides then go to disk, divided by their
// keys. A partition that dividing no longer shrinks is joined a memory's worth at a time.

#include "common/base/status.h"
#include "common/exec/operators/join_table.h"
#include "common/exec/operators/operators.h"
#include "common/exec/operators/spill.h"

namespace atl {
namespace {

class HashJoin {
 public:
  HashJoin(const PlanNode& node, Fragment& fragment, Sink sink)
      : node_(node),
        fragment_(fragment),
        table_(node, fragment, sink),
        allowance_(fragment.execution()) {}

  absl::Status Join(RowSource left, RowSource right, int depth) {
    table_.Clear();
    std::unique_ptr<Partitions> spilled;
    RETURN_IF_ERROR(right([&](Batch& batch) {
      if (spilled) return spilled->Add(batch);
      table_.Add(batch);
      if (allowance_.Covers(table_.bytes())) return absl::OkStatus();
      spilled = Divide(1, depth);
      return SpillTable(*spilled);
    }));
    if (spilled) return JoinSpilled(left, *spilled, depth);
    const bool needs_match = node_.join == JoinKind::kInner || node_.join == JoinKind::kSemi;
    if (table_.rows().rows == 0 && needs_match) return absl::OkStatus();
    std::vector<uint8_t> matched;
    return left([&](Batch& batch) {
      matched.assign(batch.rows, 0);
      RETURN_IF_ERROR(table_.Probe(batch, matched));
      return table_.Conclude(batch, matched);
    });
  }

 private:
  std::unique_ptr<Partitions> Divide(size_t side, int depth) {
    const std::vector<Variable>& columns = fragment_.node(node_.inputs[side]).columns;
    return std::make_unique<Partitions>(fragment_, columns.size(), PositionsOf(node_.keys, columns),
                                        depth);
  }

  absl::Status SpillTable(Partitions& partitions) {
    const Batch& rows = table_.rows();
    Batch batch(rows.columns.size());
    Selection some;
    for (uint32_t row = 0; row < rows.rows; ++row) {
      some.push_back(row);
      if (some.size() < fragment_.batch_rows() && row + 1 < rows.rows) continue;
      batch.Append(rows, some);
      RETURN_IF_ERROR(partitions.Add(batch));
      batch.Clear();
      some.clear();
    }
    table_.Clear();
    return absl::OkStatus();
  }

  absl::Status JoinSpilled(RowSource left_source, Partitions& right, int depth) {
    RETURN_IF_ERROR(right.Finish());
    const std::unique_ptr<Partitions> left = Divide(0, depth);
    RETURN_IF_ERROR(left_source([&](Batch& batch) { return left->Add(batch); }));
    RETURN_IF_ERROR(left->Finish());
    uint64_t total = 0;
    for (size_t i = 0; i < Partitions::kCount; ++i) total += right.rows(i);
    for (size_t i = 0; i < Partitions::kCount; ++i) {
      if (left->rows(i) == 0) continue;
      const auto left_rows = [&](Sink sink) { return left->Replay(i, sink); };
      const auto right_rows = [&](Sink sink) { return right.Replay(i, sink); };
      RETURN_IF_ERROR(right.rows(i) * 2 > total ? JoinInChunks(left_rows, left->rows(i), right_rows)
                                                : Join(left_rows, right_rows, depth + 1));
    }
    return absl::OkStatus();
  }

  absl::Status JoinInChunks(RowSource left, uint64_t left_rows, RowSource right) {
    std::vector<bool> matched_before(left_rows);
    std::vector<uint8_t> matched;
    const auto pass = [&](bool last) {
      auto earlier = matched_before.begin();
      return left([&](Batch& batch) {
        matched.assign(earlier, earlier + static_cast<ptrdiff_t>(batch.rows));
        RETURN_IF_ERROR(table_.Probe(batch, matched));
        earlier = std::copy(matched.begin(), matched.end(), earlier);
        return last ? table_.Conclude(batch, matched) : absl::OkStatus();
      });
    };
    table_.Clear();
    RETURN_IF_ERROR(right([&](Batch& batch) {
      table_.Add(batch);
      if (allowance_.Covers(table_.bytes())) return absl::OkStatus();
      RETURN_IF_ERROR(pass(false));
      table_.Clear();
      return absl::OkStatus();
    }));
    return pass(true);
  }

  const PlanNode& node_;
  Fragment& fragment_;
  JoinTable table_;
  Allowance allowance_;
};

}  // namespace

absl::Status RunHashJoin(const PlanNode& node, Fragment& fragment, Sink sink) {
  const auto join = std::make_unique<HashJoin>(node, fragment, sink);
  return join->Join([&](Sink rows) { return fragment.Run(node.inputs[0], rows); },
                    [&](Sink rows) { return fragment.Run(node.inputs[1], rows); }, 0);
}

}  // namespace atl
