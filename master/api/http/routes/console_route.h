#pragma once

#include <string_view>

#include "absl/status/status.h"
#include "master/api/http/routes/route.h"

namespace atl {

// Whether `path` is that of the admin console's page, "/", or of a file that the page loads.
bool IsConsolePath(std::string_view path);

// Answers a GET or HEAD for such a path.
absl::Status ServeConsole(HttpExchange& exchange, const RouteContext& context);

}  // namespace atl
