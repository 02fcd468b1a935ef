#pragma once

#include <string>

#include "slave/replica/session.h"

namespace atl {

// Answers a kDiff, a kOutline, a kBlocks or a kSighting. They read a version's content, and need no
// turn among the writes.
absl::StatusOr<std::string> ReadShard(const Frame& call, Session& session);

}  // namespace atl
