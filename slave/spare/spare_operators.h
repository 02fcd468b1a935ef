#pragma once

#include "common/exec/run/fragment.h"
#include "slave/spare/spare_store.h"

// The operators that read or fill spare space. common/exec/plan/plan.h says what each does.
namespace atl {

absl::Status RunReadTable(const PlanNode& node, const SpareTable& table, Fragment& fragment,
                          Sink sink);
absl::Status RunStoreTable(const PlanNode& node, SpareStore& store, Fragment& fragment, Sink sink);

// A kMatch that scans a vertex's neighbours, and has a second pattern.
absl::Status RunNeighbourScan(const PlanNode& node, ShardView version, NeighbourIndexes& indexes,
                              Fragment& fragment, Sink sink);

}  // namespace atl
