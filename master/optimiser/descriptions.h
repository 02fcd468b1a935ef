#pragma once

#include <string>

#include "atoll/node/spare.pb.h"
#include "master/query/master_execution.h"

// What the status says of each structure.
namespace atl {

// `request` is for a result.
std::string Describe(const Design& design, const QueryRequest* request, QueryView& view);
std::string Describe(const node::SpareReport::Index& index, ShardId shard, QueryView& view);

}  // namespace atl
