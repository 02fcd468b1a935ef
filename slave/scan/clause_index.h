#pragma once

#include <span>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "common/exec/plan/criterion.h"

namespace atl {

// Tells from a node's outgoing edges which of a criterion's clauses it might meet, so that a class
// with thousands of definitions below it does not try them all on each node. It takes in each
// criterion once, when a clause first begins with it.
class ClauseIndex {
 public:
  explicit ClauseIndex(std::span<const Criterion> criteria)
      : criteria_(criteria), entries_(criteria.size()) {}

  // The positions of the clauses that are worth trying on a node whose outgoing edges have just
  // these traits.
  std::vector<uint32_t> Find(CriterionId criterion, std::span<const Trait> edges);

  size_t bytes() const { return entries_.size() * sizeof(Entry) + size_ * kBytesAnItem; }

 private:
  static constexpr size_t kBytesAnItem = 16;

  struct Entry {
    bool indexed = false;
    bool expanded = false;            // What its clauses begin with is indexed.
    uint64_t visit = 0;               // The last search that reached it.
    std::vector<CriterionId> begins;  // Those with a clause that begins with it.
  };

  void Expand(CriterionId criterion);
  void Index(CriterionId criterion);

  std::span<const Criterion> criteria_;
  std::vector<Entry> entries_;
  absl::flat_hash_map<std::pair<TermId, TermId>, std::vector<CriterionId>> by_trait_;
  std::vector<CriterionId> unconditional_;  // Those that need no outgoing edge.
  uint64_t visits_ = 0;
  size_t size_ = 0;
};

}  // namespace atl
