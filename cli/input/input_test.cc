#include <sys/stat.h>

#include <fstream>

#include "cli/input/input_file.h"
#include "cli/input/load_plan.h"
#include "tests/support/folders.h"
#include "tests/support/status_matchers.h"

namespace atl::cli {
namespace {

using Code = absl::StatusCode;
using ::testing::ElementsAre;

class Input : public ::testing::Test {
 protected:
  std::string Path(const std::string& name) const { return folder_.path() / name; }

  std::string Write(const std::string& name, const std::string& bytes = "12345") const {
    std::filesystem::create_directories((folder_.path() / name).parent_path());
    std::ofstream(Path(name)) << bytes;
    return Path(name);
  }

  ScratchFolder folder_;
  Cancellation cancellation_;
};

TEST_F(Input, ADirectoryGivesItsRdfFilesInOrderAndNamesTheRest) {
  for (const char* name : {"d/z.ttl", "d/b/é f.NT.gz", "d/a.owl", "d/notes.txt", "d/.git/x.ttl"}) {
    Write(name);
  }
  std::filesystem::create_directory_symlink(Path("d"), Path("d/loop"));
  ASSERT_OK_AND_ASSIGN(const LoadPlan plan, PlanLoad({Write("no-extension"), Path("d")}));
  EXPECT_THAT(plan.files, ElementsAre(Path("no-extension"), Path("d/a.owl"), Path("d/b/é f.NT.gz"),
                                      Path("d/z.ttl")));
  EXPECT_THAT(plan.passed_over, ElementsAre(Path("d/.git"), Path("d/loop"), Path("d/notes.txt")));
  EXPECT_EQ(plan.total_bytes, 20);
}

TEST_F(Input, TheContentDecidesOnAFileWhoseNameDoesNot) {
  Write("d/README", "These are the data.");
  Write("d/catalog.xml", "<catalog xmlns='a:'/>");
  const std::vector<std::string> wanted = {
      Write("d/more.tar.gz"), Write("d/part-0", "<a:s> <a:p> <a:o> .\n"),
      Write("d/terms.xml", "<r:RDF xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#'/>")};
  ASSERT_OK_AND_ASSIGN(const LoadPlan plan, PlanLoad({Path("d")}));
  EXPECT_EQ(plan.files, wanted);
  EXPECT_THAT(plan.passed_over, ElementsAre(Path("d/README"), Path("d/catalog.xml")));
}

TEST_F(Input, ALongListOfWhatWasPassedOverIsCut) {
  EXPECT_THAT(PassedOverMessage({"a\n", "b", "c", "d", "e", "f"}, 7),
              ::testing::EndsWith(R"(a\u000A, b, c, d, e and 2 more)"));
}

TEST_F(Input, APlanFailsIfAnythingIsMissing) {
  EXPECT_THAT(PlanLoad({Write("a.ttl"), Path("b.ttl")}), FailsWith(Code::kNotFound, "b.ttl"));
  Write("d/notes.txt");
  EXPECT_THAT(PlanLoad({Path("d")}), FailsWith(Code::kNotFound, "holds no file"));
  std::filesystem::create_symlink(Path("gone"), Path("d/link.ttl"));
  EXPECT_THAT(PlanLoad({Path("d")}), FailsWith(Code::kNotFound, "link.ttl"));
}

TEST_F(Input, ANamedPipeHasNoSizeAndItsReaderCanBeCancelled) {
  ASSERT_EQ(mkfifo(Path("pipe").c_str(), 0600), 0);
  ASSERT_OK_AND_ASSIGN(const LoadPlan plan, PlanLoad({Path("pipe"), Write("a.ttl")}));
  EXPECT_EQ(plan.total_bytes, std::nullopt);
  cancellation_.Cancel(absl::CancelledError("enough"));
  EXPECT_THAT(ReadText(Path("pipe"), {}, 1, cancellation_), FailsWith(Code::kCancelled, "enough"));
}

TEST_F(Input, ATextIsDecodedOrRefusedWithItsPlace) {
  const auto read = [&](const std::string& bytes, std::string_view encoding = {}) {
    return ReadText(Write("q.rq", bytes), encoding, 1, cancellation_);
  };
  EXPECT_EQ(read({"\xFF\xFEx\0\xE9\0", 6}).value(), "xé");
  EXPECT_EQ(read("x\xE9", "latin1").value(), "xé");
  EXPECT_THAT(read("x\n\xE9"), FailsWith(Code::kInvalidArgument, "q.rq:2:1: "));
  EXPECT_THAT(read(std::string(2 << 20, ' ')), FailsWith(Code::kInvalidArgument, "1 MiB"));
}

}  // namespace
}  // namespace atl::cli
