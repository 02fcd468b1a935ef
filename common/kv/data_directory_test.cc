#include "common/kv/data_directory.h"

#include <fstream>

#include "tests/support/folders.h"
#include "tests/support/status_matchers.h"

namespace atl {
namespace {

constexpr auto kRefused = absl::StatusCode::kFailedPrecondition;

TEST(DataDirectoryTest, OneClaimAtATimeAndOneRoleForEver) {
  const ScratchFolder folder;
  const std::filesystem::path path = folder.path() / "new" / "store";
  {
    ASSERT_OK_AND_ASSIGN(const auto claim, DataDirectory::Claim(path, "slave"));
    EXPECT_THAT(DataDirectory::Claim(path, "slave"), FailsWith(kRefused, "in use by another"));
  }
  EXPECT_THAT(DataDirectory::Claim(path, "master"),
              FailsWith(kRefused, "belongs to `atoll slave`"));
  EXPECT_OK(DataDirectory::Claim(path, "slave"));
}

TEST(DataDirectoryTest, RefusesANewerFormatADamagedMarkerAndAFile) {
  const ScratchFolder folder;
  std::ofstream(folder.path() / "ATOLL") << "atoll format 999\nrole slave\n";
  EXPECT_THAT(DataDirectory::Claim(folder.path(), "slave"), FailsWith(kRefused, "format 999"));
  std::ofstream(folder.path() / "ATOLL") << "something else";
  EXPECT_THAT(DataDirectory::Claim(folder.path(), "slave"),
              FailsWith(absl::StatusCode::kDataLoss, "is damaged"));
  EXPECT_THAT(DataDirectory::Claim(folder.path() / "ATOLL", "slave"),
              FailsWith(kRefused, "cannot use"));
}

}  // namespace
}  // namespace atl
