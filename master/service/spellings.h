#pragma once

#include <string_view>

#include "absl/status/statusor.h"
#include "common/exec/join_tree.h"
#include "master/service/activity.h"

// The values that the command line and HTTP both take. Each fails with InvalidArgument.
namespace atl {

absl::StatusOr<JoinTree> ParseJoinTree(std::string_view text);
absl::StatusOr<RequestId> ParseRequestId(std::string_view text);

}  // namespace atl
