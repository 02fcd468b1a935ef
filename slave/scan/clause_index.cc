#include "slave/scan/clause_index.h"

namespace atl {

void ClauseIndex::Expand(CriterionId criterion) {
  for (std::vector<CriterionId> left = {criterion}; !left.empty();) {
    const CriterionId next = left.back();
    left.pop_back();
    if (std::exchange(entries_[next].expanded, true)) continue;
    for (const Clause& clause : criteria_[next].clauses) {
      if (clause.kind != ClauseKind::kBoth) continue;
      entries_[clause.first].begins.push_back(next);
      if (!std::exchange(entries_[clause.first].indexed, true)) Index(clause.first);
      left.push_back(clause.first);
    }
    size_ += criteria_[next].size();
  }
}

void ClauseIndex::Index(CriterionId criterion) {
  const Criterion& entries = criteria_[criterion];
  const bool elsewhere =
      !entries.clauses.empty() && entries.clauses.back().kind != ClauseKind::kBoth;
  if (elsewhere || !entries.members.empty() || !entries.incoming.empty() ||
      !entries.backward.empty())
    return unconditional_.push_back(criterion);
  for (const auto& [predicate, other] : entries.outgoing)
    by_trait_[{predicate, other}].push_back(criterion);
  for (const Hop& hop : entries.forward) by_trait_[{hop.predicate, kUnbound}].push_back(criterion);
}

std::vector<uint32_t> ClauseIndex::Find(CriterionId criterion, std::span<const Trait> edges) {
  Expand(criterion);
  ++visits_;
  std::vector<CriterionId> possible;
  const auto reach = [&](const std::vector<CriterionId>& some) {
    for (const CriterionId one : some) {
      if (std::exchange(entries_[one].visit, visits_) != visits_) possible.push_back(one);
    }
  };
  reach(unconditional_);
  for (const auto& [predicate, object] : edges) {
    if (const auto found = by_trait_.find({predicate, object}); found != by_trait_.end())
      reach(found->second);
  }
  for (size_t done = 0; done < possible.size();) reach(entries_[possible[done++]].begins);

  std::vector<uint32_t> positions;
  const std::vector<Clause>& clauses = criteria_[criterion].clauses;
  for (uint32_t i = 0; i < clauses.size(); ++i) {
    if (clauses[i].kind != ClauseKind::kBoth || entries_[clauses[i].first].visit == visits_)
      positions.push_back(i);
  }
  return positions;
}

}  // namespace atl
