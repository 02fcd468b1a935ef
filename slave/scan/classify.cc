// Keeps the rows whose node is in a class. Most are decided by the node's own triples, and pass at
// once. The others wait while the shards' provers talk. A shard whose rows have all passed ends its
// output, and answers the others from a task of its own.

#include <numeric>

#include "common/base/status.h"
#include "common/exec/operators/spill.h"
#include "slave/scan/prover.h"
#include "slave/scan/rounds.h"
#include "slave/scan/storage_operators.h"

namespace atl {
namespace {

constexpr size_t kMostUnsettled = 4096;

// A prover, and its rounds with those of the other shards.
class Conference {
 public:
  Conference(NodeId id, ShardView version, Execution& execution)
      : prover_(execution.node(id), version, execution), allowance_(execution) {
    const PlanNode& node = execution.node(id);
    if (node.site == kEveryShard && node.criteria.needs_peers())
      rounds_.emplace(id, execution, Prover::kMessageWidth);
  }

  Prover& prover() { return prover_; }
  bool is_over() const { return !rounds_; }

  // Counts memory that the caller holds.
  void Hold(size_t bytes) { held_bytes_ += bytes; }

  absl::Status Settle(Fragment& fragment) {
    const auto checkpoint = [&] {
      // Its tables double as they grow.
      if (!allowance_.Stretch(prover_.bytes() * 2 + held_bytes_))
        return OutOfMemory("reasoning has to look into too many nodes");
      return fragment.Checkpoint();
    };
    RETURN_IF_ERROR(prover_.Settle(checkpoint));
    return checkpoint();
  }

  // Runs rounds until it is over, or the caller is `done`.
  absl::Status Confer(Fragment& fragment, absl::FunctionRef<bool()> done) {
    while (rounds_ && !done()) {
      Batch messages;
      Selection receivers;
      prover_.TakeMessages(messages, receivers);
      const auto send = [&](Outbox& outbox, Fragment& task) {
        return Scatter(messages, receivers, outbox, task);
      };
      const auto hear = [&](const Batch& heard) {
        prover_.Hear(heard);
        return Settle(fragment);
      };
      ASSIGN_OR_RETURN(const bool more, rounds_->Run(fragment, send, hear));
      if (!more) rounds_.reset();
    }
    return absl::OkStatus();
  }

 private:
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

  Prover prover_;
  std::optional<Rounds> rounds_;
  Allowance allowance_;
  size_t held_bytes_ = 0;
};

class Classifier {
 public:
  Classifier(const PlanNode& node, Conference& conference, Fragment& fragment, Sink sink)
      : node_(node),
        columns_(fragment.node(node.inputs[0]).columns),
        conference_(conference),
        prover_(conference.prover()),
        fragment_(fragment),
        sink_(sink),
        projection_(columns_, node.columns),
        held_(columns_.size()) {}

  absl::Status Run() {
    RETURN_IF_ERROR(fragment_.Run(node_.inputs[0], [this](Batch& batch) { return Add(batch); }));
    size_t proven = 0;
    RETURN_IF_ERROR(conference_.Confer(fragment_, [&] {
      while (proven < goals_.size() && prover_.IsProven(goals_[proven])) ++proven;
      return proven == goals_.size();
    }));
    return PushProven();
  }

 private:
  TermId ValueOf(const Batch& batch, Variable variable, uint32_t row) const {
    return batch.columns[FindColumn(columns_, variable).value()][row];
  }

  CriterionId CriterionOf(const Slot& type, const Batch& batch, uint32_t row) const {
    const auto& classes = node_.criteria.classes;
    const TermId sought = type.is_variable() ? ValueOf(batch, type.variable, row) : type.constant;
    const auto found = std::ranges::lower_bound(classes, std::pair(sought, CriterionId{0}));
    return found != classes.end() && found->first == sought ? found->second : kNoCriterion;
  }

  absl::Status Add(Batch& batch) {
    const Column& nodes = batch.columns[FindColumn(columns_, node_.keys[0]).value()];
    Selection rows(batch.rows);
    std::iota(rows.begin(), rows.end(), 0);
    if (!std::ranges::is_sorted(nodes))
      std::ranges::sort(rows, {}, [&](uint32_t row) { return nodes[row]; });
    Selection passed;
    Selection open;
    for (const uint32_t row : rows) {
      const CriterionId criterion = CriterionOf(node_.patterns[0][2], batch, row);
      const TermId graph =
          node_.graphs.variable ? ValueOf(batch, *node_.graphs.variable, row) : kUnbound;
      if (criterion == kNoCriterion || prover_.HasOwnMark(nodes[row], graph, criterion)) {
        passed.push_back(row);
      } else if (prover_.HasProspect(nodes[row], graph, criterion)) {
        for (const auto& [other, type, known] : std::span(node_.patterns).subspan(1))
          prover_.Assume(ValueOf(batch, other.variable, row), graph,
                         CriterionOf(known, batch, row));
        open.push_back(row);
        goals_.push_back(prover_.Pose(nodes[row], graph, criterion));
        if (prover_.unsettled() > kMostUnsettled) RETURN_IF_ERROR(conference_.Settle(fragment_));
      }
    }
    held_.Append(batch, open);
    conference_.Hold(open.size() * (columns_.size() + 2) * sizeof(TermId));
    RETURN_IF_ERROR(conference_.Settle(fragment_));
    std::ranges::sort(passed);
    batch.Keep(passed);
    return projection_.Push(batch, sink_);
  }

  absl::Status PushProven() {
    Selection rows;
    for (uint32_t row = 0; row < held_.rows; ++row) {
      if (prover_.IsProven(goals_[row])) rows.push_back(row);
      if (rows.size() < fragment_.batch_rows() && row + 1 < held_.rows) continue;
      Batch proven(columns_.size());
      proven.Append(held_, std::exchange(rows, {}));
      RETURN_IF_ERROR(projection_.Push(proven, sink_));
      RETURN_IF_ERROR(fragment_.Checkpoint());
    }
    return absl::OkStatus();
  }

  const PlanNode& node_;
  std::span<const Variable> columns_;
  Conference& conference_;
  Prover& prover_;
  Fragment& fragment_;
  Sink sink_;
  Projection projection_;
  Batch held_;
  std::vector<Prover::GoalId> goals_;  // For each row that is held.
};

}  // namespace

absl::Status RunClassify(NodeId id, ShardView version, Fragment& fragment, Sink sink) {
  Execution& execution = fragment.execution();
  auto conference = std::make_shared<Conference>(id, version, execution);
  absl::Status status = Classifier(execution.node(id), *conference, fragment, sink).Run();
  if (conference->is_over() || !(status.ok() || IsEnough(status))) return status;
  // The other shards need this one to the end, even if its own rows are no longer wanted.
  RETURN_IF_ERROR(execution.Detach([conference = std::move(conference), &execution, id] {
    Fragment serving(execution, id);
    return conference->Confer(serving, [] { return false; });
  }));
  return status;
}

}  // namespace atl
