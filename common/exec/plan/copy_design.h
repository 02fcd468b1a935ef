#pragma once

#include <compare>
#include <vector>

#include "common/rdf/term_id.h"

namespace atl {

// Which triples of other shards each shard keeps a copy of. A plan only looks rows up in a copy, or
// scans it where it would otherwise send the same rows to every shard, so no solution comes twice.
//
//   path     predicates
//   none     some        All triples of those predicates, the shard's own included.
//   Q, R     some        Those of the subjects that Q and then R lead to from the shard's own.
//   N times  none        All triples of the subjects within N links of the shard's own.
//   unbound
struct CopyDesign {
  bool is_whole() const { return path.empty(); }
  bool is_hops() const { return predicates.empty(); }

  auto operator<=>(const CopyDesign&) const = default;

  std::vector<TermId> path;
  std::vector<TermId> predicates;  // Sorted.
};

}  // namespace atl
