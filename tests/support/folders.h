#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <string_view>

namespace atl {

// A new empty folder, removed with all that it holds when this goes out of scope.
class ScratchFolder {
 public:
  ScratchFolder();
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

// A path in the folder of outside suites and workloads: $ATOLL_SHARED, else `shared` beside the
// checkout.
std::filesystem::path SharedPath(std::string_view relative);

bool RunningInCi();

}  // namespace atl

// Skips the test, or fails it under CI=true, if SharedPath(relative) is missing.
#define REQUIRE_SHARED(relative)                                                        \
  if (!std::filesystem::exists(::atl::SharedPath(relative))) {                          \
    ASSERT_FALSE(::atl::RunningInCi()) << ::atl::SharedPath(relative) << " is missing"; \
    GTEST_SKIP() << "skipped: " << ::atl::SharedPath(relative) << " is missing";        \
  }
