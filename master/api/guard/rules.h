#pragma once

#include <optional>
#include <string_view>

#include "master/api/guard/tokens.h"

namespace atl {

// The least role that may take an action: an HTTP method and route, such as "GET /store", the
// path of an RPC, or a word such as "restore". Absent if there is no rule for it, and then nobody
// may.
std::optional<Role> RoleFor(std::string_view action);

}  // namespace atl
