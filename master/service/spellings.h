#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "common/exec/join_tree.h"
#include "master/service/activity.h"
#include "master/service/spare.h"

// The values that the command line and HTTP both take. Each fails with InvalidArgument.
namespace atl {

absl::StatusOr<JoinTree> ParseJoinTree(std::string_view text);
absl::StatusOr<RequestId> ParseRequestId(std::string_view text);

// Names of kSpareKindNames with commas between them, or "all".
absl::StatusOr<SpareKinds> ParseSpareKinds(std::string_view text);
std::vector<std::string> NamesOf(SpareKinds kinds);

}  // namespace atl
