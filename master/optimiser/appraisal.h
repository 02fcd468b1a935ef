#pragma once

#include <vector>

#include "master/optimiser/workload.h"
#include "master/query/master_execution.h"

namespace atl {

// What a template could gain beyond what the inventory has. It plans the template's example as if
// each design were built, and prices the plans. It asks no slave.
std::vector<Proposal> Appraise(const JoinTemplate& entry, const Inventory& inventory,
                               SpareKinds kinds, QueryView& view);

// Sets the size of a stored join, and the time to build it, by its number of rows.
void SizeJoin(double rows, size_t shard_count, Proposal& proposal);

}  // namespace atl
