// Keeps the rows whose node is in a class. Most are decided by the node's own triples, and pass at
// once. The others wait while the shards' provers talk.

#include <numeric>

#include "common/base/status.h"
#include "common/exec/operators/spill.h"
#include "slave/scan/prover.h"
#include "slave/scan/rounds.h"
#include "slave/scan/storage_operators.h"

namespace atl {
namespace {

class Classifier {
 public:
  Classifier(NodeId id, ShardView version, Fragment& fragment, Sink sink)
      : id_(id),
        node_(fragment.node(id)),
        columns_(fragment.node(node_.inputs[0]).columns),
        fragment_(fragment),
        sink_(sink),
        projection_(columns_, node_.columns),
        prover_(node_, version, fragment),
        allowance_(fragment.execution()) {}

  absl::Status Run() {
    const absl::Status status =
        fragment_.Run(node_.inputs[0], [this](Batch& batch) { return Add(batch); });
    if (!node_.criteria.needs_peers()) return status;
    RETURN_IF_ERROR(IsEnough(status) ? absl::OkStatus() : status);
    // The other shards need this one to the end, even if its own rows are no longer wanted.
    RETURN_IF_ERROR(Confer());
    for (Held& held : held_) {
      if (IsEnough(status)) break;
      RETURN_IF_ERROR(PushProven(held));
    }
    return status;
  }

 private:
  struct Held {
    Batch rows;
    std::vector<Prover::GoalId> goals;
  };

  const Column& ColumnOf(const Batch& batch, Variable variable) const {
    return batch.columns[FindColumn(columns_, variable).value()];
  }

  CriterionId CriterionOf(const Batch& batch, uint32_t row) const {
    const auto& classes = node_.criteria.classes;
    if (node_.keys.size() == 1) return classes[0].second;
    const TermId sought = ColumnOf(batch, node_.keys[1])[row];
    const auto found = std::ranges::lower_bound(classes, std::pair(sought, CriterionId{0}));
    return found != classes.end() && found->first == sought ? found->second : kNoCriterion;
  }

  absl::Status Add(Batch& batch) {
    const Column& nodes = ColumnOf(batch, node_.keys[0]);
    const Column* graphs =
        node_.graphs.variable ? &ColumnOf(batch, *node_.graphs.variable) : nullptr;
    Selection rows(batch.rows);
    std::iota(rows.begin(), rows.end(), 0);
    if (!std::ranges::is_sorted(nodes))
      std::ranges::sort(rows, {}, [&](uint32_t row) { return nodes[row]; });
    Selection passed;
    Selection open;
    Held held = {Batch(columns_.size())};
    for (const uint32_t row : rows) {
      const CriterionId criterion = CriterionOf(batch, row);
      const TermId graph = graphs != nullptr ? (*graphs)[row] : kUnbound;
      if (criterion == kNoCriterion || prover_.HasOwnMark(nodes[row], graph, criterion)) {
        passed.push_back(row);
      } else if (!node_.criteria.all[criterion].is_local()) {
        open.push_back(row);
        held.goals.push_back(prover_.Pose(nodes[row], graph, criterion));
      }
    }
    if (!open.empty()) {
      held.rows.Append(batch, open);
      held_bytes_ += held.rows.bytes() + open.size() * sizeof(Prover::GoalId);
      held_.push_back(std::move(held));
    }
    RETURN_IF_ERROR(Settle());
    std::ranges::sort(passed);
    batch.Keep(passed);
    return projection_.Push(batch, sink_);
  }

  absl::Status Settle() {
    RETURN_IF_ERROR(prover_.Settle());
    if (!allowance_.Stretch(prover_.bytes() + held_bytes_))
      return OutOfMemory("reasoning has to look into too many nodes");
    return fragment_.Checkpoint();
  }

  absl::Status Confer() {
    Rounds rounds(id_, fragment_, Prover::kMessageWidth);
    for (bool more = rounds.shard_count() > 1; more;) {
      Batch messages;
      Selection receivers;
      prover_.TakeMessages(messages, receivers);
      const auto send = [&](Outbox& outbox, Fragment& task) {
        return Scatter(messages, receivers, outbox, task);
      };
      const auto hear = [this](const Batch& heard) {
        prover_.Hear(heard);
        return Settle();
      };
      ASSIGN_OR_RETURN(more, rounds.Run(send, hear));
    }
    return absl::OkStatus();
  }

  // A batch at a time, so that no frame grows without bound.
  static absl::StatusOr<bool> Scatter(const Batch& messages, std::span<const uint32_t> receivers,
                                      Outbox& outbox, Fragment& task) {
    Selection rows;
    for (size_t begin = 0; begin < messages.rows; begin += rows.size()) {
      rows.resize(std::min(task.batch_rows(), messages.rows - begin));
      std::iota(rows.begin(), rows.end(), begin);
      Batch some(Prover::kMessageWidth);
      some.Append(messages, rows);
      RETURN_IF_ERROR(outbox.Scatter(some, receivers.subspan(begin)));
      RETURN_IF_ERROR(task.Checkpoint());
    }
    return messages.rows > 0;
  }

  absl::Status PushProven(Held& held) {
    Selection proven;
    for (uint32_t row = 0; row < held.rows.rows; ++row) {
      if (prover_.IsProven(held.goals[row])) proven.push_back(row);
    }
    held.rows.Keep(proven);
    RETURN_IF_ERROR(projection_.Push(held.rows, sink_));
    return fragment_.Checkpoint();
  }

  NodeId id_;
  const PlanNode& node_;
  std::span<const Variable> columns_;
  Fragment& fragment_;
  Sink sink_;
  Projection projection_;
  Prover prover_;
  Allowance allowance_;
  std::vector<Held> held_;
  size_t held_bytes_ = 0;
};

}  // namespace

absl::Status RunClassify(NodeId id, ShardView version, Fragment& fragment, Sink sink) {
  return std::make_unique<Classifier>(id, version, fragment, sink)->Run();
}

}  // namespace atl
