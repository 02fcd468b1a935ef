#include <filesystem>
#include <fstream>
#include <iterator>
#include <string>

#include "cli/output/dumping.h"
#include "cli/output/output_file.h"
#include "tests/support/folders.h"
#include "tests/support/result_text.h"
#include "tests/support/status_matchers.h"

namespace atl::cli {
namespace {

namespace fs = std::filesystem;

std::string Contents(const fs::path& path) {
  std::ifstream file(path);
  return {std::istreambuf_iterator<char>(file), {}};
}

auto EntryCount(const fs::path& folder) {
  return std::distance(fs::directory_iterator(folder), fs::directory_iterator());
}

TEST(OutputFile, TakesItsPlaceOnlyWhenItIsWhole) {
  const ScratchFolder folder;
  const fs::path path = folder.path() / std::string(255, 'n');
  std::ofstream(path) << "older";
  {
    ASSERT_OK_AND_ASSIGN(const auto abandoned, OutputFile::Open(path));
    EXPECT_OK(abandoned->Write("lost"));
  }
  EXPECT_EQ(EntryCount(folder.path()), 1);

  ASSERT_OK_AND_ASSIGN(const auto file, OutputFile::Open(path));
  EXPECT_OK(file->Write("new"));
  EXPECT_EQ(Contents(path), "older");
  EXPECT_OK(file->WriteLast("er"));
  EXPECT_EQ(Contents(path), "newer");
  EXPECT_EQ(EntryCount(folder.path()), 1);
}

TEST(OutputFile, ALinkStaysALink) {
  const ScratchFolder folder;
  std::ofstream(folder.path() / "monday") << "older";
  fs::create_symlink("monday", folder.path() / "latest");
  ASSERT_OK_AND_ASSIGN(const auto file, OutputFile::Open(folder.path() / "latest"));
  EXPECT_OK(file->WriteLast("newer"));
  EXPECT_TRUE(fs::is_symlink(folder.path() / "latest"));
  EXPECT_EQ(Contents(folder.path() / "monday"), "newer");
}

TEST(OutputFile, AFolderIsRefused) {
  const ScratchFolder folder;
  EXPECT_THAT(OutputFile::Open(folder.path()),
              FailsWith(absl::StatusCode::kFailedPrecondition, "Is a directory"));
  EXPECT_FALSE(OutputFile::Open(folder.path() / "absent/").ok());
  EXPECT_EQ(EntryCount(folder.path()), 0);
}

TEST(OpenEndedSink, EndsWithinAStatementUntilTheLastPiece) {
  StringByteSink out;
  OpenEndedSink sink(out);
  EXPECT_OK(sink.Write("a .\nb .\n"));
  EXPECT_OK(sink.Write(""));
  EXPECT_EQ(out.text, "a .\nb ");
  EXPECT_OK(sink.Write("c .\n"));
  EXPECT_OK(sink.WriteLast(""));
  EXPECT_EQ(out.text, "a .\nb .\nc .\n");
}

}  // namespace
}  // namespace atl::cli
