#pragma once

#include <functional>
#include <string>
#include <utility>

#include "tests/property/random.h"
#include "tests/property/witness.h"

namespace atl::test {

// Writes random expressions, mostly over the variables of `scope`. `depth` bounds their nesting.
class ExpressionWriter {
 public:
  // Writes the group of an EXISTS, or nothing if the query is large enough already.
  using GroupWriter = std::function<std::string()>;

  ExpressionWriter(Random& random, Witnesses& witnesses, GroupWriter write_group)
      : random_(random), witnesses_(witnesses), write_group_(std::move(write_group)) {}

  std::string Condition(const Variables& scope, int depth = 2);
  std::string Value(const Variables& scope, int depth = 2);

  // Its value seldom depends on the order of a group's solutions.
  std::string Aggregate(const Variables& scope);

 private:
  std::string Comparison(const Variables& scope);
  std::string Test(const Variables& scope);
  std::string Number(const Variables& scope);

  Random& random_;
  Witnesses& witnesses_;
  GroupWriter write_group_;
};

}  // namespace atl::test
