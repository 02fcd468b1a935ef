#pragma once

#include <string_view>

namespace atl {

// The release, such as "0.1.0".
std::string_view ReleaseVersion();

}  // namespace atl
