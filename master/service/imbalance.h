#pragma once

#include <vector>

#include "common/base/gini.h"
#include "master/service/service.h"

namespace atl {

// The Gini coefficient of the slaves' triples.
inline double StorageImbalance(const StoreStatus& status) {
  std::vector<double> triples;
  triples.reserve(status.slaves.size());
  for (const SlaveStatus& slave : status.slaves)
    triples.push_back(static_cast<double>(slave.triples));
  return Gini(std::move(triples));
}

}  // namespace atl
