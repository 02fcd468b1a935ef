#pragma once

#include <tuple>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "master/sparql/grammar/context.h"

namespace atl::sparql {

// The aggregates that one query level takes out of its SELECT, HAVING and ORDER BY.
class Aggregates {
 public:
  // Returns the hidden variable that holds the result. COUNT(*) and aggregates of a lone variable
  // are computed once, however often they are written.
  Variable Add(Context& context, Measured<Aggregate>&& aggregate);

  bool empty() const { return list_.empty(); }
  void MoveTo(Context& context, ParsedPattern& group);

 private:
  std::vector<Aggregate> list_;
  size_t depth_ = 0;
  absl::flat_hash_map<std::tuple<AggregateFunction, bool, Variable>, Variable> shared_;
};

// Parses the aggregate at whose name the tokens stand into `context.aggregates`, and returns the
// variable that takes its place.
Variable ParseAggregate(Context& context, AggregateFunction function);

}  // namespace atl::sparql
