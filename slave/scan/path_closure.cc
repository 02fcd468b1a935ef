// Paths with *, + or ?, as a frontier that moves between the shards in rounds.
//
// A step is a start, a node that it reaches and the automaton's state there. The node's owner keeps
// the step, so each is taken once. A forward edge is on that shard. An inverse edge may be on any,
// so the step is first shown to all. An eager walk shows a step as soon as it is reached, before
// its owner has said that it is new, which halves the rounds.

#include <algorithm>

#include "common/base/memory/radix_sort.h"
#include "common/base/status.h"
#include "common/exec/operators/spill.h"
#include "slave/scan/matcher.h"
#include "slave/scan/rounds.h"
#include "slave/scan/storage_operators.h"

namespace atl {
namespace {

enum StepField : size_t { kStart, kInGraph, kNode, kState, kStepWidth };
using Step = std::array<TermId, kStepWidth>;

// Added to a state.
constexpr uint64_t kShown = uint64_t{1} << 30;

// A triple of the second input: the node that it leaves, its graph, its predicate and its other
// end.
using GivenEdge = std::array<TermId, 4>;

// Sorted. Those that lead forward, then the same turned round.
using GivenEdges = std::array<std::vector<GivenEdge>, 2>;

void AppendStep(const Step& step, Batch& batch) {
  for (size_t i = 0; i < kStepWidth; ++i) batch.columns[i].push_back(step[i]);
  ++batch.rows;
}

Step StepAt(const Batch& batch, size_t row) {
  const auto& columns = batch.columns;
  return {columns[kStart][row], columns[kInGraph][row], columns[kNode][row], columns[kState][row]};
}

bool IsOnEveryShard(const PlanNode& node) {
  return node.op == Operator::kValues && node.site == kEveryShard && !node.marker;
}

// Takes the next steps from a round's frontier, and sends them to their owners.
class Expander {
 public:
  Expander(const PlanNode& node, ShardView version, size_t shard_count, const GivenEdges& given,
           bool starts_shown)
      : node_(node),
        receiver_count_(shard_count),
        given_(given),
        edges_(node_.accepting.size()),
        shows_early_(node_.accepting.size()),
        shown_already_(starts_shown) {
    for (const Transition& transition : node_.transitions) {
      PatternShape shape;
      shape.roles = {PositionRole::kGiven,
                     transition.negated ? PositionRole::kOutput : PositionRole::kConstant,
                     PositionRole::kOutput,
                     node_.graphs.variable ? PositionRole::kGiven : PositionRole::kIgnored};
      if (transition.inverse) std::swap(shape.roles[kSubject], shape.roles[kObject]);
      edges_[transition.from].push_back(
          {&transition, std::make_unique<Matcher>(version, node_.graphs, shape)});
      if (transition.inverse && node_.eager && shard_count > 1)
        shows_early_[transition.from] = true;
    }
  }

  absl::StatusOr<bool> RunRound(RawVector<Step> frontier, Outbox& outbox, Fragment& fragment) {
    outbox_ = &outbox;
    fragment_ = &fragment;
    RawVector<Step> scratch;
    RadixSort(frontier, scratch, [](const Step& step) { return Bits(step[kNode]); });
    sent_ = false;
    for (size_t i = 0; i < frontier.size(); ++i) {
      RETURN_IF_ERROR(Expand(frontier[i]));
      if (i % 256 == 0) RETURN_IF_ERROR(fragment_->Checkpoint());
    }
    RETURN_IF_ERROR(SendHeld());
    shown_already_ = node_.eager;
    return sent_;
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
        show = !shown && !shown_already_;
      }
    }
    if (!show) return absl::OkStatus();
    step[kState] = TermId{Bits(step[kState]) | kShown};
    AppendStep(step, shown_);
    return shown_.rows >= fragment_->batch_rows() ? SendHeld() : absl::OkStatus();
  }

  absl::Status Follow(const Step& step, const Transition& transition, Matcher& matcher) {
    if (transition.not_from_literal && KindOf(step[kNode]) == TermKind::kLiteral)
      return absl::OkStatus();
    FollowGiven(step, transition);
    if (transition.negated) return FollowStored(step, transition, kUnbound, matcher);
    for (const TermId predicate : transition.predicates)
      RETURN_IF_ERROR(FollowStored(step, transition, predicate, matcher));
    return absl::OkStatus();
  }

  absl::Status FollowStored(const Step& step, const Transition& transition, TermId predicate,
                            Matcher& matcher) {
    matcher.Seek({Bits(step[kNode]), Bits(predicate), Bits(step[kNode]), Bits(step[kInGraph])});
    const size_t ends = matcher.ColumnOf(transition.inverse ? kSubject : kObject);
    const size_t predicates = matcher.ColumnOf(kPredicate);
    for (Slice slice; matcher.Next(slice);) {
      for (size_t row = slice.begin; row < slice.end; ++row) {
        const TermId used{(*slice.columns)[predicates][row]};
        if (transition.negated && std::ranges::binary_search(transition.predicates, used)) continue;
        Reach(step, transition, TermId{(*slice.columns)[ends][row]});
      }
      if (reached_.rows >= fragment_->batch_rows()) RETURN_IF_ERROR(SendHeld());
    }
    return matcher.status();
  }

  void FollowGiven(const Step& step, const Transition& transition) {
    const auto origin = [](const GivenEdge& edge) { return std::pair(edge[0], edge[1]); };
    for (const auto& [node, graph, predicate, end] :
         std::ranges::equal_range(given_[transition.inverse ? 1 : 0],
                                  std::pair(step[kNode], step[kInGraph]), {}, origin)) {
      if (std::ranges::binary_search(transition.predicates, predicate) != transition.negated)
        Reach(step, transition, end);
    }
  }

  void Reach(const Step& step, const Transition& transition, TermId end) {
    if (transition.to_blank_only && TagOf(end) != Tag::kBlank) return;
    if (transition.not_to_literal && KindOf(end) == TermKind::kLiteral) return;
    AppendStep({step[kStart], step[kInGraph], end, TermId{transition.to}}, reached_);
    if (node_.eager && shows_early_[transition.to])
      AppendStep({step[kStart], step[kInGraph], end, TermId{transition.to | kShown}}, shown_);
  }

  // An eager walk sends these along with the other steps, which saves a message.
  absl::Status Show(Batch& steps) {
    if (!node_.eager) return outbox_->Broadcast(steps);
    for (uint32_t shard = 0; shard < receiver_count_; ++shard)
      RETURN_IF_ERROR(outbox_->Scatter(steps, Selection(steps.rows, shard)));
    return absl::OkStatus();
  }

  absl::Status SendHeld() {
    sent_ = sent_ || reached_.rows > 0 || shown_.rows > 0;
    RETURN_IF_ERROR(Drain(shown_, [this](Batch& batch) { return Show(batch); }));
    Selection owners;
    fragment_->execution().FindOwners(reached_.columns[kNode], owners);
    RETURN_IF_ERROR(Drain(reached_, [&](Batch& batch) { return outbox_->Scatter(batch, owners); }));
    return fragment_->Checkpoint();
  }

  const PlanNode& node_;
  Fragment* fragment_ = nullptr;  // Of the round's task.
  Outbox* outbox_ = nullptr;
  size_t receiver_count_;
  const GivenEdges& given_;
  std::vector<std::vector<Edge>> edges_;  // By state.
  std::vector<bool> shows_early_;         // Likewise.
  bool shown_already_;                    // Of the frontier.
  Batch reached_{kStepWidth};
  Batch shown_{kStepWidth};
  bool sent_ = false;
};

// Keeps the steps that this shard owns, and pushes the ends.
class Walk {
 public:
  Walk(NodeId id, ShardView version, Fragment& fragment, Sink sink)
      : node_(fragment.node(id)),
        fragment_(fragment),
        everywhere_(node_.eager && IsOnEveryShard(fragment.node(node_.inputs[0]))),
        rounds_(id, fragment.execution(), kStepWidth),
        sink_(sink),
        expander_(node_, version, rounds_.shard_count(), given_, everywhere_),
        projection_(std::array{node_.keys[0], GraphVariable(), node_.keys[1]}, node_.columns),
        ends_repeat_(std::ranges::count(node_.accepting, true) > 1),
        allowance_(fragment.execution()) {}

  absl::Status Run() {
    if (node_.inputs.size() > 1) RETURN_IF_ERROR(ReadGivenEdges());
    RETURN_IF_ERROR(fragment_.RunAs(
        node_.inputs[0], std::array{node_.keys[0], GraphVariable()}, [this](Batch& starts) {
          Batch steps;
          steps.rows = starts.rows;
          steps.columns = {starts.columns[0], starts.columns[1], starts.columns[0],
                           Column(starts.rows, TermId{0})};
          return everywhere_ ? StartEverywhere(steps) : Visit(steps);
        }));
    for (bool more = true; more;) {
      ASSIGN_OR_RETURN(more, RunRound());
    }
    return absl::OkStatus();
  }

 private:
  // Without one, a number that no query reaches, and so an unbound column.
  Variable GraphVariable() const { return node_.graphs.variable.value_or(Variable{~uint32_t{0}}); }

  // Every shard has these starts, so none need be shown.
  absl::Status StartEverywhere(Batch& steps) {
    Batch shown = steps;
    shown.columns[kState].assign(shown.rows, TermId{kShown});
    RETURN_IF_ERROR(Visit(shown));
    Selection owners;
    fragment_.execution().FindOwners(steps.columns[kNode], owners);
    Selection own;
    for (uint32_t row = 0; row < steps.rows; ++row) {
      if (owners[row] == fragment_.execution().part()) own.push_back(row);
    }
    steps.Keep(own);
    return Visit(steps);
  }

  absl::Status ReadGivenEdges() {
    const std::array columns = {node_.keys[2], GraphVariable(), node_.keys[3], node_.keys[4]};
    RETURN_IF_ERROR(fragment_.RunAs(node_.inputs[1], columns, [this](const Batch& triples) {
      for (size_t row = 0; row < triples.rows; ++row) {
        GivenEdge edge = StepAt(triples, row);
        given_[0].push_back(edge);
        std::swap(edge.front(), edge.back());
        given_[1].push_back(edge);
      }
      return Reserve();
    }));
    for (std::vector<GivenEdge>& edges : given_) std::ranges::sort(edges);
    return absl::OkStatus();
  }

  absl::Status Reserve() {
    const size_t bytes = visited_.bytes() + ends_.bytes() + frontier_.size() * sizeof(Step) * 3 +
                         given_[0].capacity() * sizeof(GivenEdge) * 2;
    return allowance_.Stretch(bytes) ? absl::OkStatus()
                                     : OutOfMemory("a property path reaches too many nodes");
  }

  absl::StatusOr<bool> RunRound() {
    RawVector<Step> frontier = std::exchange(frontier_, {});
    const auto send = [&](Outbox& outbox, Fragment& task) {
      return expander_.RunRound(std::move(frontier), outbox, task);
    };
    return rounds_.Run(fragment_, send, [this](const Batch& steps) {
      if (node_.eager || (Bits(steps.columns[kState][0]) & kShown) == 0) return Visit(steps);
      for (size_t row = 0; row < steps.rows; ++row) frontier_.push_back(StepAt(steps, row));
      return absl::OkStatus();
    });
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
      if ((Bits(step[kState]) & kShown) != 0 || !node_.accepting[Bits(step[kState])]) continue;
      for (size_t i = 0; i < 3; ++i) ends.columns[i].push_back(step[i]);
      ++ends.rows;
    }
    RETURN_IF_ERROR(Reserve());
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

  const PlanNode& node_;
  Fragment& fragment_;
  bool everywhere_;
  Rounds rounds_;
  Sink sink_;
  GivenEdges given_;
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
