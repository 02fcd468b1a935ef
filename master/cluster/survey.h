#pragma once

#include <string>

#include "atoll/node/control.pb.h"
#include "master/cluster/catalog.h"
#include "master/cluster/replicas/write_team.h"

namespace atl {

// Puts `request` to one replica of each shard, about its part of the version. `take` gets the
// answers in the order of the shards.
absl::Status SurveyShards(const WriteTeam& team, const StoreVersion& version, FrameKind kind,
                          node::Survey request, const Cancellation& cancellation,
                          absl::FunctionRef<absl::Status(const std::string&)> take);

}  // namespace atl
