#pragma once

#include <array>
#include <tuple>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "common/exec/run/exchange.h"
#include "slave/scan/clause_index.h"
#include "slave/scan/edge_reader.h"

namespace atl {

// One shard's part in finding out which nodes meet which criteria.
//
// A goal is a node, a graph and a criterion. The node's owner keeps it, so each is examined once
// and cycles end. A goal waits for others, which may be on other shards, and is proven when word
// comes back. Incoming edges may be on any shard, so a goal that depends on them is shown to all.
// Nothing is ever disproven: a goal fails by being unproven when no shard has more to say.
class Prover {
 public:
  using GoalId = uint32_t;
  static constexpr size_t kMessageWidth = 4;

  Prover(const PlanNode& node, ShardView version, Execution& execution);

  // True if the node's own triples prove it. This keeps nothing.
  bool HasOwnMark(TermId node, TermId graph, CriterionId criterion);

  // Of a node without such a mark: false if nothing else can prove it. This keeps nothing either.
  bool HasProspect(TermId node, TermId graph, CriterionId criterion);

  // For a node of this shard.
  GoalId Pose(TermId node, TermId graph, CriterionId criterion);

  // For any node. It spares asking the node's owner.
  void Assume(TermId node, TermId graph, CriterionId criterion);

  bool IsProven(GoalId goal) const { return goals_[goal].proven; }

  // Does all that needs no other shard. It calls `checkpoint` often, and stops if that fails.
  absl::Status Settle(absl::FunctionRef<absl::Status()> checkpoint);
  size_t unsettled() const { return work_.size(); }

  // Takes what this shard still has to tell the others, and each row's receiver.
  void TakeMessages(Batch& messages, Selection& receivers);
  void Hear(const Batch& messages);

  absl::Status status() const;
  size_t bytes() const;

 private:
  static constexpr uint32_t kNone = ~uint32_t{0};

  // A goal that follows from another, or with `then`, that is to try that criterion next.
  struct Waiter {
    Part part = 0;
    GoalId goal = 0;
    CriterionId then = kNoCriterion;
  };

  struct Goal {
    TermId node = kUnbound;
    TermId graph = kUnbound;
    CriterionId criterion = 0;
    bool proven = false;
    uint32_t last_wait = kNone;  // In waits_.
  };

  struct Wait {
    Waiter waiter;
    uint32_t previous = kNone;
  };

  enum class Kind : uint8_t { kAsk, kShow, kProven };

  struct Message {
    Kind kind = Kind::kAsk;
    Waiter waiter;
    TermId node = kUnbound;
    TermId graph = kUnbound;
    CriterionId criterion = 0;
  };

  // The sorted predicates of a criterion's entries.
  struct Predicates {
    std::vector<TermId> outgoing;
    std::vector<TermId> incoming;
    std::vector<TermId> forward;
    std::vector<TermId> backward;
  };

  const Predicates& PredicatesOf(CriterionId criterion);
  bool IsAnswered(const Waiter& waiter) const;
  void Handle(const Message& message);
  void Examine(GoalId id);
  std::vector<uint32_t> LikelyClauses(const Goal& goal);
  void ExamineShown(const Message& shown);
  void Follow(const Message& from, bool inverse);
  bool AskAnyone(const Message& shown, const Clause& clause);
  void Prove(GoalId id);
  void Notify(const Waiter& waiter);

  const std::vector<Criterion>& criteria_;
  const GraphScope& graphs_;
  ShardView version_;
  const Execution& execution_;
  Part part_;
  size_t shard_count_;
  EdgeReader outgoing_;
  EdgeReader incoming_;
  absl::Status scans_;
  std::vector<std::optional<Predicates>> predicates_;
  ClauseIndex index_;

  std::vector<Goal> goals_;
  std::vector<Wait> waits_;
  absl::flat_hash_map<std::tuple<TermId, TermId, CriterionId>, GoalId> numbers_;
  absl::flat_hash_set<std::tuple<TermId, TermId, CriterionId>> assumed_;
  std::vector<Message> work_;
  std::vector<std::pair<Part, Message>> unsent_;
};

}  // namespace atl
