#pragma once

#include <string>

#include "tests/property/history.h"
#include "tests/property/scenario.h"

namespace atl::test {

struct Counterexample {
  Scenario scenario;
  std::string query;
  std::string difference;
};

// Takes away words of the query, facts and unusual settings for as long as the cluster and the
// reference still differ. A failure that does not recur on a fresh cluster comes back as it is.
Counterexample Shrink(Counterexample failure);

std::string ToString(const Counterexample& failure);

// Likewise takes away steps, operations of updates and unusual settings.
History Shrink(History failure);

}  // namespace atl::test
