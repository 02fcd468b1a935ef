#include <gtest/gtest.h>

#include <filesystem>
#include <string>

#include "common/base/status.h"
#include "common/rdf/read/iri.h"
#include "master/sparql/parser.h"
#include "master/sparql/update.h"
#include "tests/support/folders.h"
#include "tests/support/status_matchers.h"
#include "tests/w3c/manifest.h"

namespace atl::sparql {
namespace {

void ExpectVerdict(const std::filesystem::path& file, bool is_valid) {
  SCOPED_TRACE(file.string());
  ASSERT_OK_AND_ASSIGN(const std::string text, ReadWholeFile(file));
  const absl::Status status = file.extension() == ".ru" ? ParseUpdate(text, FileIri(file)).status()
                                                        : ParseQuery(text, FileIri(file)).status();
  EXPECT_EQ(status.code(), is_valid ? absl::StatusCode::kOk : absl::StatusCode::kInvalidArgument)
      << status;
}

struct Counts {
  size_t valid = 0;
  size_t invalid = 0;
};

// Checks the tests whose requests' files end in `extension`.
void CheckManifest(std::string_view manifest, std::string_view extension, Counts& counts) {
  ASSERT_OK_AND_ASSIGN(const auto entries, ReadManifest(SharedPath(manifest)));
  for (const ManifestEntry& entry : entries) {
    const bool is_syntax_test = entry.type.find("SyntaxTest") != std::string::npos;
    const GraphNode request =
        is_syntax_test ? entry.action : entry.action.Get(extension == ".ru" ? "request" : "query");
    if (!request.value().ends_with(extension)) continue;
    const bool is_valid = !entry.type.starts_with("Negative");
    ExpectVerdict(request.path(), is_valid);
    ++(is_valid ? counts.valid : counts.invalid);
  }
}

TEST(ConformanceTest, AcceptsAndRefusesWhatTheW3cSuitesSay) {
  REQUIRE_SHARED("w3c");
  Counts counts;
  CheckManifest("w3c/sparql10/manifest.ttl", ".rq", counts);
  CheckManifest("w3c/sparql11/manifest-all.ttl", ".rq", counts);
  EXPECT_GE(counts.valid, 800);
  EXPECT_GE(counts.invalid, 90);
}

TEST(ConformanceTest, AcceptsAndRefusesTheUpdatesThatTheW3cSuitesSay) {
  REQUIRE_SHARED("w3c");
  Counts counts;
  CheckManifest("w3c/sparql11/manifest-sparql11-update.ttl", ".ru", counts);
  EXPECT_GE(counts.valid, 130);
  EXPECT_GE(counts.invalid, 20);
}

TEST(ConformanceTest, AcceptsEveryWorkloadQuery) {
  REQUIRE_SHARED("workloads");
  size_t count = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(SharedPath("workloads"))) {
    if (entry.path().extension() != ".rq") continue;
    ExpectVerdict(entry.path(), true);
    ++count;
  }
  EXPECT_GT(count, 0);
}

}  // namespace
}  // namespace atl::sparql
