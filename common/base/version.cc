#include "common/base/version.h"

namespace atl {

std::string_view ReleaseVersion() { return ATOLL_VERSION; }

}  // namespace atl
