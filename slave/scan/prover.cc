#include "slave/scan/prover.h"

#include <numeric>

#include "common/base/status.h"

namespace atl {
namespace {

// A message on the wire. The last column is the criterion (32 bits), then 32 more with the kind.
enum MessageField : size_t { kNodeField, kGraphField, kWaiterField, kPurposeField };

constexpr size_t kMessagesAtOnce = 256;
constexpr size_t kMostClausesUnindexed = 4;

template <typename Entry>
std::vector<TermId> DistinctPredicates(const std::vector<Entry>& sorted) {
  std::vector<TermId> predicates;
  for (const Entry& entry : sorted) {
    if (predicates.empty() || predicates.back() != entry.predicate)
      predicates.push_back(entry.predicate);
  }
  return predicates;
}

bool HasTrait(const std::vector<Trait>& traits, TermId predicate, TermId other) {
  const auto first = std::ranges::lower_bound(traits, Trait{predicate});
  return first != traits.end() &&
         (*first == Trait{predicate} ||
          std::binary_search(first, traits.end(), Trait{predicate, other}));
}

}  // namespace

Prover::Prover(const PlanNode& node, ShardView version, Execution& execution)
    : criteria_(node.criteria.all),
      graphs_(node.graphs),
      version_(version),
      execution_(execution),
      part_(execution.part()),
      shard_count_(execution.PartsOf(node.site).size()),
      outgoing_(version, node.graphs, false),
      incoming_(version, node.graphs, true),
      predicates_(criteria_.size()),
      index_(criteria_) {}

const Prover::Predicates& Prover::PredicatesOf(CriterionId criterion) {
  std::optional<Predicates>& known = predicates_[criterion];
  if (known) return *known;
  const Criterion& entries = criteria_[criterion];
  return known.emplace(
      Predicates{DistinctPredicates(entries.outgoing), DistinctPredicates(entries.incoming),
                 DistinctPredicates(entries.forward), DistinctPredicates(entries.backward)});
}

bool Prover::HasOwnMark(TermId node, TermId graph, CriterionId criterion) {
  const Criterion& entries = criteria_[criterion];
  return std::ranges::binary_search(entries.members, node) ||
         outgoing_.AnyEdge(node, graph, PredicatesOf(criterion).outgoing,
                           [&](TermId predicate, TermId other) {
                             return HasTrait(entries.outgoing, predicate, other);
                           });
}

bool Prover::HasProspect(TermId node, TermId graph, CriterionId criterion) {
  const Criterion& entries = criteria_[criterion];
  return !entries.incoming.empty() || !entries.backward.empty() || !entries.clauses.empty() ||
         outgoing_.AnyEdge(node, graph, PredicatesOf(criterion).forward,
                           [](TermId /*predicate*/, TermId /*other*/) { return true; });
}

Prover::GoalId Prover::Pose(TermId node, TermId graph, CriterionId criterion) {
  const auto [entry, added] = numbers_.try_emplace({node, graph, criterion}, goals_.size());
  const GoalId id = entry->second;
  if (added) {
    goals_.push_back({node, graph, criterion});
    Examine(id);
  }
  return id;
}

void Prover::Assume(TermId node, TermId graph, CriterionId criterion) {
  assumed_.emplace(node, graph, criterion);
}

void Prover::Examine(GoalId id) {
  const Goal goal = goals_[id];
  if (HasOwnMark(goal.node, goal.graph, goal.criterion)) return Prove(id);
  const Criterion& entries = criteria_[goal.criterion];
  const Message shown = {Kind::kShow, {part_, id}, goal.node, goal.graph, goal.criterion};
  Follow(shown, false);
  bool needs_all = !entries.incoming.empty() || !entries.backward.empty();
  for (const uint32_t position : LikelyClauses(goal)) {
    const Clause& clause = entries.clauses[position];
    if (clause.kind == ClauseKind::kBoth) {
      work_.push_back(
          {Kind::kAsk, {part_, id, clause.second}, goal.node, goal.graph, clause.first});
    } else if (clause.kind == ClauseKind::kElsewhere) {
      work_.push_back({Kind::kAsk, {part_, id}, clause.term, goal.graph, clause.first});
    } else {
      needs_all = true;
    }
  }
  if (!needs_all) return;
  work_.push_back(shown);
  for (Part shard = 0; shard < shard_count_; ++shard) {
    if (shard != part_) unsent_.emplace_back(shard, shown);
  }
}

// The positions of those that are worth trying.
std::vector<uint32_t> Prover::LikelyClauses(const Goal& goal) {
  if (const size_t count = criteria_[goal.criterion].clauses.size();
      count <= kMostClausesUnindexed) {
    std::vector<uint32_t> positions(count);
    std::iota(positions.begin(), positions.end(), 0);
    return positions;
  }
  std::vector<Trait> traits;
  outgoing_.AnyEdge(goal.node, goal.graph, [&](TermId predicate, TermId object) {
    if (traits.empty() || traits.back().predicate != predicate) traits.push_back({predicate});
    traits.push_back({predicate, object});
    return false;
  });
  return index_.Find(goal.criterion, traits);
}

// Asks about the other end of each edge that a hop names.
void Prover::Follow(const Message& from, bool inverse) {
  const Criterion& entries = criteria_[from.criterion];
  const Predicates& predicates = PredicatesOf(from.criterion);
  const std::vector<Hop>& hops = inverse ? entries.backward : entries.forward;
  const auto ask = [&](TermId predicate, TermId other) {
    for (const Hop& hop : std::ranges::equal_range(hops, predicate, {}, &Hop::predicate))
      work_.push_back({Kind::kAsk, from.waiter, other, from.graph, hop.next});
    return false;
  };
  (inverse ? incoming_ : outgoing_)
      .AnyEdge(from.node, from.graph, inverse ? predicates.backward : predicates.forward, ask);
}

void Prover::ExamineShown(const Message& shown) {
  const Criterion& entries = criteria_[shown.criterion];
  const auto is_mark = [&](TermId predicate, TermId other) {
    return HasTrait(entries.incoming, predicate, other);
  };
  if (incoming_.AnyEdge(shown.node, shown.graph, PredicatesOf(shown.criterion).incoming, is_mark))
    return Notify(shown.waiter);
  for (const Clause& clause : entries.clauses) {
    if (clause.kind == ClauseKind::kAnyone && AskAnyone(shown, clause)) return Notify(shown.waiter);
  }
  Follow(shown, true);
}

// Asks about every node that this shard's triples give one of the clause's marks. True if one of
// them is plainly enough.
bool Prover::AskAnyone(const Message& shown, const Clause& clause) {
  const Criterion& marks = criteria_[clause.second];
  const auto ask = [&](TermId node) {
    work_.push_back({Kind::kAsk, shown.waiter, node, shown.graph, clause.first});
  };
  std::ranges::for_each(marks.members, ask);
  for (const bool inverse : {false, true}) {
    for (const Trait& trait : inverse ? marks.incoming : marks.outgoing) {
      PatternShape shape;
      shape.roles = {PositionRole::kOutput, PositionRole::kConstant,
                     trait.other == kUnbound ? PositionRole::kIgnored : PositionRole::kConstant,
                     graphs_.variable ? PositionRole::kGiven : PositionRole::kIgnored};
      if (inverse) std::swap(shape.roles[kSubject], shape.roles[kObject]);
      Matcher matcher(version_, graphs_, shape);
      matcher.Seek(
          {Bits(trait.other), Bits(trait.predicate), Bits(trait.other), Bits(shown.graph)});
      const size_t column = matcher.ColumnOf(inverse ? kObject : kSubject);
      for (Slice slice; matcher.Next(slice);) {
        for (size_t row = slice.begin; row < slice.end; ++row) {
          const TermId node{(*slice.columns)[column][row]};
          if (HasOwnMark(node, shown.graph, clause.first)) return true;
          ask(node);
        }
      }
      scans_.Update(matcher.status());
    }
  }
  return false;
}

void Prover::Prove(GoalId id) {
  if (std::exchange(goals_[id].proven, true)) return;
  for (uint32_t wait = goals_[id].last_wait; wait != kNone; wait = waits_[wait].previous)
    Notify(waits_[wait].waiter);
}

void Prover::Notify(const Waiter& waiter) {
  if (waiter.part != part_) {
    unsent_.emplace_back(waiter.part, Message{Kind::kProven, waiter});
  } else if (waiter.then == kNoCriterion) {
    work_.push_back({Kind::kProven, waiter});
  } else {
    const Goal& goal = goals_[waiter.goal];
    work_.push_back({Kind::kAsk, {part_, waiter.goal}, goal.node, goal.graph, waiter.then});
  }
}

bool Prover::IsAnswered(const Waiter& waiter) const {
  return waiter.part == part_ && goals_[waiter.goal].proven;
}

void Prover::Handle(const Message& message) {
  if (message.kind == Kind::kProven) return Prove(message.waiter.goal);
  if (message.kind == Kind::kShow) return ExamineShown(message);
  const GoalId id = Pose(message.node, message.graph, message.criterion);
  if (goals_[id].proven) return Notify(message.waiter);
  waits_.push_back({message.waiter, goals_[id].last_wait});
  goals_[id].last_wait = waits_.size() - 1;
}

absl::Status Prover::Settle(absl::FunctionRef<absl::Status()> checkpoint) {
  Column nodes;
  Selection owners;
  while (!work_.empty()) {
    RETURN_IF_ERROR(checkpoint());
    // The latest first, so that one proof is followed through before others are begun.
    const auto first =
        work_.end() - static_cast<ptrdiff_t>(std::min(work_.size(), kMessagesAtOnce));
    const std::vector<Message> messages(first, work_.end());
    work_.erase(first, work_.end());
    nodes.clear();
    for (const Message& message : messages) nodes.push_back(message.node);
    execution_.FindOwners(nodes, owners);
    for (size_t i = 0; i < messages.size(); ++i) {
      const Message& message = messages[i];
      if (IsAnswered(message.waiter)) continue;
      if (message.kind != Kind::kAsk || owners[i] == part_) {
        Handle(message);
      } else if (assumed_.contains({message.node, message.graph, message.criterion})) {
        Notify(message.waiter);
      } else {
        unsent_.emplace_back(owners[i], message);
      }
    }
  }
  return status();
}

// A waiter with a `then` asks about its own node, so it never crosses the wire.
void Prover::TakeMessages(Batch& messages, Selection& receivers) {
  messages = Batch(kMessageWidth);
  receivers.clear();
  for (const auto& [receiver, message] : std::exchange(unsent_, {})) {
    if (IsAnswered(message.waiter)) continue;
    messages.columns[kNodeField].push_back(message.node);
    messages.columns[kGraphField].push_back(message.graph);
    messages.columns[kWaiterField].push_back(
        TermId{uint64_t{message.waiter.part} << 32 | message.waiter.goal});
    messages.columns[kPurposeField].push_back(
        TermId{uint64_t{message.criterion} << 32 | static_cast<uint64_t>(message.kind)});
    receivers.push_back(receiver);
  }
  messages.rows = receivers.size();
}

void Prover::Hear(const Batch& messages) {
  for (size_t row = 0; row < messages.rows; ++row) {
    const uint64_t waiter = Bits(messages.columns[kWaiterField][row]);
    const uint64_t purpose = Bits(messages.columns[kPurposeField][row]);
    work_.push_back({static_cast<Kind>(purpose),
                     {static_cast<Part>(waiter >> 32), static_cast<GoalId>(waiter)},
                     messages.columns[kNodeField][row],
                     messages.columns[kGraphField][row],
                     static_cast<CriterionId>(purpose >> 32)});
  }
}

absl::Status Prover::status() const {
  RETURN_IF_ERROR(outgoing_.status());
  RETURN_IF_ERROR(incoming_.status());
  return scans_;
}

size_t Prover::bytes() const {
  return index_.bytes() + goals_.capacity() * sizeof(Goal) + waits_.capacity() * sizeof(Wait) +
         (numbers_.capacity() + assumed_.capacity()) *
             (sizeof(decltype(numbers_)::value_type) + 1) +
         (work_.capacity() + unsent_.capacity() * 2) * sizeof(Message);
}

}  // namespace atl
