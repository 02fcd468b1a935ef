// Paths with *, + or ?, as a frontier that moves between the shards in rounds.
//
// A step is a start, a node that it reaches and the automaton's state there. The node's owner keeps
// the step, so each is taken once. A forward edge is on that shard. An inverse edge may be on any,
// so the step is first shown to all. A shard ends its round by saying whether it sent anything, and
// the walk ends with a round in which none did.

#include <algorithm>
#include <numeric>

#include "common/base/radix_sort.h"
#include "common/base/status.h"
#include "common/exec/operators/spill.h"
#include "common/exec/run/exchange.h"
#include "slave/scan/matcher.h"
#include "slave/scan/storage_operators.h"

namespace atl {
namespace {

enum StepField : size_t { kStart, kInGraph, kNode, kState, kStepWidth };
using Step = std::array<TermId, kStepWidth>;

// In place of a state, or added to one.
constexpr uint64_t kShown = uint64_t{1} << 30;
constexpr uint64_t kRoundEnd = uint64_t{1} << 31;

void AppendStep(const Step& step, Batch& batch) {
  for (size_t i = 0; i < kStepWidth; ++i) batch.columns[i].push_back(step[i]);
  ++batch.rows;
}

Step StepAt(const Batch& batch, size_t row) {
  const auto& columns = batch.columns;
  return {columns[kStart][row], columns[kInGraph][row], columns[kNode][row], columns[kState][row]};
}

// Takes the next steps from a round's frontier, and sends them to their owners.
class Expander {
 public:
  Expander(NodeId id, ShardView version, Execution& execution)
      : node_(execution.node(id)),
        receiver_count_(execution.channel(id).receiver_count()),
        outbox_(execution.channel(id), kStepWidth, execution.tuning().batch_rows),
        edges_(node_.accepting.size()) {
    for (const Transition& transition : node_.transitions) {
      PatternShape shape;
      shape.roles = {Role::kGiven, transition.negated ? Role::kOutput : Role::kConstant,
                     Role::kOutput, node_.graphs.variable ? Role::kGiven : Role::kIgnored};
      if (transition.inverse) std::swap(shape.roles[kSubject], shape.roles[kObject]);
      edges_[transition.from].push_back(
          {&transition, std::make_unique<Matcher>(version, node_.graphs, shape)});
    }
  }

  absl::Status RunRound(RawVector<Step> frontier, Fragment& fragment) {
    fragment_ = &fragment;
    RawVector<Step> scratch;
    RadixSort(frontier, scratch, [](const Step& step) { return Bits(step[kNode]); });
    sent_ = false;
    for (size_t i = 0; i < frontier.size(); ++i) {
      RETURN_IF_ERROR(Expand(frontier[i]));
      if (i % 256 == 0) RETURN_IF_ERROR(fragment_->Checkpoint());
    }
    RETURN_IF_ERROR(SendHeld());
    Selection receivers(receiver_count_);
    std::iota(receivers.begin(), receivers.end(), 0);
    Batch ends(kStepWidth);
    while (ends.rows < receiver_count_)
      AppendStep({kUnbound, kUnbound, BooleanId(sent_), TermId{kRoundEnd}}, ends);
    RETURN_IF_ERROR(outbox_.FlushBroadcast());
    RETURN_IF_ERROR(outbox_.Scatter(ends, receivers));
    return outbox_.Flush();
  }

 private:
  struct Edge {
    const Transition* transition;
    std::unique_ptr<Matcher> matcher;
  };

  absl::Status Expand(Step step) {
    const bool shown = (Bits(step[kState]) & kShown) != 0;
    bool show = false;
    for (Edge& edge : edges_[Bits(step[kState]) & ~kShown]) {
      if (receiver_count_ == 1 || edge.transition->inverse == shown) {
        RETURN_IF_ERROR(Follow(step, *edge.transition, *edge.matcher));
      } else {
        show = !shown;
      }
    }
    if (!show) return absl::OkStatus();
    step[kState] = TermId{Bits(step[kState]) | kShown};
    AppendStep(step, shown_);
    return shown_.rows >= fragment_->batch_rows() ? SendHeld() : absl::OkStatus();
  }

  absl::Status Follow(const Step& step, const Transition& transition, Matcher& matcher) {
    const uint64_t predicate = transition.negated ? 0 : Bits(transition.predicates[0]);
    matcher.Seek({Bits(step[kNode]), predicate, Bits(step[kNode]), Bits(step[kInGraph])});
    const size_t ends = matcher.ColumnOf(transition.inverse ? kSubject : kObject);
    const size_t predicates = matcher.ColumnOf(kPredicate);
    for (Slice slice; matcher.Next(slice);) {
      for (size_t row = slice.begin; row < slice.end; ++row) {
        const TermId end{(*slice.columns)[ends][row]};
        const TermId used{(*slice.columns)[predicates][row]};
        if (transition.to_blank_only && TagOf(end) != Tag::kBlank) continue;
        if (transition.negated && std::ranges::count(transition.predicates, used) > 0) continue;
        AppendStep({step[kStart], step[kInGraph], end, TermId{transition.to}}, reached_);
      }
      if (reached_.rows >= fragment_->batch_rows()) RETURN_IF_ERROR(SendHeld());
    }
    return matcher.status();
  }

  absl::Status SendHeld() {
    sent_ = sent_ || reached_.rows > 0 || shown_.rows > 0;
    RETURN_IF_ERROR(Drain(shown_, [this](Batch& batch) { return outbox_.Broadcast(batch); }));
    Selection owners;
    fragment_->execution().FindOwners(reached_.columns[kNode], owners);
    RETURN_IF_ERROR(Drain(reached_, [&](Batch& batch) { return outbox_.Scatter(batch, owners); }));
    return fragment_->Checkpoint();
  }

  const PlanNode& node_;
  Fragment* fragment_ = nullptr;  // Of the round's task.
  size_t receiver_count_;
  Outbox outbox_;
  std::vector<std::vector<Edge>> edges_;  // By state.
  Batch reached_{kStepWidth};
  Batch shown_{kStepWidth};
  bool sent_ = false;
};

// Keeps the steps that this shard owns, and pushes the ends.
class Walk {
 public:
  Walk(NodeId id, ShardView version, Fragment& fragment, Sink sink)
      : id_(id),
        node_(fragment.node(id)),
        fragment_(fragment),
        channel_(fragment.execution().channel(id)),
        sink_(sink),
        expander_(id, version, fragment.execution()),
        projection_(std::array{node_.keys[0], GraphVariable(), node_.keys[1]}, node_.columns),
        ends_repeat_(std::ranges::count(node_.accepting, true) > 1),
        allowance_(fragment.execution()) {}

  absl::Status Run() {
    RETURN_IF_ERROR(fragment_.RunAs(
        node_.inputs[0], std::array{node_.keys[0], GraphVariable()}, [this](Batch& starts) {
          Batch steps;
          steps.rows = starts.rows;
          steps.columns = {starts.columns[0], starts.columns[1], starts.columns[0],
                           Column(starts.rows, TermId{0})};
          return Visit(steps);
        }));
    for (bool more = true; more;) {
      ASSIGN_OR_RETURN(more, RunRound());
    }
    return absl::OkStatus();
  }

 private:
  // Without one, a number that no query reaches, and so an unbound column.
  Variable GraphVariable() const { return node_.graphs.variable.value_or(Variable{~uint32_t{0}}); }

  absl::Status Expand(RawVector<Step> frontier) {
    Fragment fragment(fragment_.execution(), id_);
    return expander_.RunRound(std::move(frontier), fragment);
  }

  // Sending is a task of its own, since it waits for credit that only receiving gives.
  absl::StatusOr<bool> RunRound() {
    Execution& execution = fragment_.execution();
    RawVector<Step> frontier = std::exchange(frontier_, {});
    Completion sending;
    RETURN_IF_ERROR(execution.workspace().scheduler.Spawn([&] {
      const absl::Status status = Expand(std::move(frontier));
      execution.Fail(status);
      sending.Finish(status);
    }));
    absl::StatusOr<bool> more = ReceiveRound();
    execution.Fail(more.status());
    RETURN_IF_ERROR(sending.Wait());
    return more;
  }

  absl::StatusOr<bool> ReceiveRound() {
    std::vector<bool> open(channel_.sender_count(), true);
    bool more = false;
    for (Batch steps;;) {
      ASSIGN_OR_RETURN(const std::optional<size_t> sender, channel_.Take(open, fragment_, steps));
      if (!sender) return more;
      if (Bits(steps.columns[kState].back()) == kRoundEnd) {
        open[*sender] = false;
        more = more || steps.columns[kNode].back() == BooleanId(true);
        for (Column& column : steps.columns) column.pop_back();
        if (--steps.rows == 0) continue;
      }
      if ((Bits(steps.columns[kState][0]) & kShown) != 0) {
        for (size_t row = 0; row < steps.rows; ++row) frontier_.push_back(StepAt(steps, row));
      } else {
        RETURN_IF_ERROR(Visit(steps));
      }
    }
  }

  absl::Status Visit(const Batch& steps) {
    size_t unseen = visited_.size();
    visited_.Insert(PickColumns(steps, std::array<size_t, 4>{kStart, kInGraph, kNode, kState}),
                    steps.rows, numbers_);
    Batch ends(3);
    for (size_t row = 0; row < steps.rows; ++row) {
      if (numbers_[row] != unseen) continue;
      ++unseen;
      const Step& step = frontier_.emplace_back(StepAt(steps, row));
      if (!node_.accepting[Bits(step[kState])]) continue;
      for (size_t i = 0; i < 3; ++i) ends.columns[i].push_back(step[i]);
      ++ends.rows;
    }
    if (!allowance_.Stretch(visited_.bytes() + ends_.bytes() +
                            frontier_.size() * sizeof(Step) * 3)) {
      return OutOfMemory("a property path reaches too many nodes");
    }
    if (ends_repeat_) DropRepeats(ends);
    // The other shards need this one to the end, even if its own rows are no longer wanted.
    if (!wanted_) return fragment_.Checkpoint();
    const absl::Status status = projection_.Push(ends, sink_);
    wanted_ = !IsEnough(status);
    return status.ok() || !wanted_ ? fragment_.Checkpoint() : status;
  }

  void DropRepeats(Batch& ends) {
    size_t unseen = ends_.size();
    ends_.Insert(PickColumns(ends, std::array<size_t, 3>{kStart, kInGraph, kNode}), ends.rows,
                 numbers_);
    Selection fresh;
    for (uint32_t row = 0; row < ends.rows; ++row) {
      if (numbers_[row] != unseen) continue;
      ++unseen;
      fresh.push_back(row);
    }
    ends.Keep(fresh);
  }

  NodeId id_;
  const PlanNode& node_;
  Fragment& fragment_;
  Channel& channel_;
  Sink sink_;
  Expander expander_;
  Projection projection_;
  bool ends_repeat_;
  bool wanted_ = true;
  Allowance allowance_;
  RowTable visited_{kStepWidth};
  RowTable ends_{3};
  Selection numbers_;
  RawVector<Step> frontier_;
};

}  // namespace

absl::Status RunClosure(NodeId id, ShardView version, Fragment& fragment, Sink sink) {
  return std::make_unique<Walk>(id, version, fragment, sink)->Run();
}

}  // namespace atl
