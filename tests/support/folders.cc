#include "tests/support/folders.h"

#include <cstdlib>
#include <string>

namespace atl {

ScratchFolder::ScratchFolder() {
  std::string pattern = std::filesystem::temp_directory_path() / "atoll-test-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) ADD_FAILURE() << "cannot create " << pattern;
  path_ = pattern;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path SharedPath(std::string_view relative) {
  if (const char* shared = std::getenv("ATOLL_SHARED")) {
    return std::filesystem::path(shared) / relative;
  }
  const char* source = std::getenv("ATOLL_SOURCE_DIR");
  return std::filesystem::absolute(source != nullptr ? source : ".") / ".." / "shared" / relative;
}

bool RunningInCi() {
  const char* ci = std::getenv("CI");
  return ci != nullptr && std::string_view(ci) == "true";
}

}  // namespace atl
