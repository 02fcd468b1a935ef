#pragma once

#include <optional>
#include <span>
#include <vector>

#include "common/exec/expression.h"
#include "common/rdf/term_id.h"

namespace atl {

// Both ends are included.
struct IdRange {
  TermId first;
  TermId last;

  bool operator==(const IdRange&) const = default;
};

// Sorted, disjoint ranges that hold every stored ID for which all the conditions can be true, or
// nothing if the conditions do not restrict `variable`. They hold other IDs too, so the conditions
// must still be applied. What restricts is <, <=, >, >= or = between the variable and a constant
// number, date or time, also under &&. No constant needs its constant_id.
std::optional<std::vector<IdRange>> RangesSatisfying(std::span<const Expression> conditions,
                                                     Variable variable);

}  // namespace atl
