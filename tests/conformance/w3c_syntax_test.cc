// The W3C suites of syntax, sent to three slaves. Each parser's own tests run them with no store.

#include <gtest/gtest.h>

#include <filesystem>
#include <iostream>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "common/rdf/read/iri.h"
#include "tests/answers/expectation.h"
#include "tests/cluster/test_cluster.h"
#include "tests/support/folders.h"
#include "tests/support/status_matchers.h"
#include "tests/w3c/manifest.h"

namespace atl::test {
namespace {

class W3cSyntax : public ::testing::Test {
 protected:
  void SetUp() override {
    REQUIRE_SHARED("w3c");
    ASSERT_OK_AND_ASSIGN(cluster_,
                         TestCluster::Start({.transport = Transport::kGrpc, .slaves = 3}));
  }

  void RunDocuments(const std::string& suite) {
    const std::filesystem::path folder = std::filesystem::canonical(SharedPath(suite));
    ASSERT_OK_AND_ASSIGN(const auto tests, ReadManifest(folder / "manifest.ttl"));
    EXPECT_GE(tests.size(), 70);
    for (const ManifestEntry& test : tests) RunDocument(test, folder);
    std::cout << suite << ": " << tests.size() << " run\n";
  }

  // A valid request may still be one that the store's state or settings forbid.
  void RunUpdate(const ManifestEntry& test) {
    SCOPED_TRACE(test.id);
    UpdateRequest request{{.base = FileIri(test.action.path())}};
    ASSERT_OK_AND_ASSIGN(request.text, ReadWholeFile(test.action.path()));
    const absl::Status status = cluster_->Update(request).status();
    if (test.type.starts_with("Negative")) {
      EXPECT_TRUE(absl::IsInvalidArgument(status)) << status;
    } else {
      EXPECT_TRUE(status.ok() || absl::IsPermissionDenied(status) ||
                  absl::IsFailedPrecondition(status))
          << status;
    }
  }

 private:
  // Each document replaces the last. One that is refused must leave the last as it was.
  void RunDocument(const ManifestEntry& test, const std::filesystem::path& folder) {
    SCOPED_TRACE(test.id);
    const std::string name = test.action.path().lexically_relative(folder);
    TextDocument document{.info = {.name = name}};
    if (!test.assumed_base.empty()) document.info.location = ResolveIri(test.assumed_base, name);
    ASSERT_OK_AND_ASSIGN(document.text, ReadWholeFile(test.action.path()));
    const absl::StatusOr<LoadSummary> summary =
        cluster_->Load({.documents = {document}, .existing = LoadRequest::Existing::kReplaceAll});
    if (test.type.ends_with("NegativeSyntax")) {
      EXPECT_THAT(summary, FailsWith(absl::StatusCode::kInvalidArgument, name + ":"));
    } else {
      ASSERT_OK(summary);
      const bool has_result = test.type.ends_with("Eval");
      ASSERT_OK_AND_ASSIGN(stored_.answer.rows,
                           has_result ? ReadQuads(test.result.path()) : ParseStatements(document));
      stored_.RemoveDuplicates();
    }
    ASSERT_OK_AND_ASSIGN(const Answer dump, cluster_->Dump());
    EXPECT_EQ(Difference(stored_, dump), "");
  }

  std::unique_ptr<TestCluster> cluster_;
  Expectation stored_{.answer = {.kind = ResultKind::kDataset}};
};

TEST_F(W3cSyntax, PassesTheNTriplesTests) { RunDocuments("w3c/rdf11/rdf-n-triples"); }
TEST_F(W3cSyntax, PassesTheNQuadsTests) { RunDocuments("w3c/rdf11/rdf-n-quads"); }
TEST_F(W3cSyntax, PassesTheTurtleTests) { RunDocuments("w3c/rdf11/rdf-turtle"); }
TEST_F(W3cSyntax, PassesTheTriGTests) { RunDocuments("w3c/rdf11/rdf-trig"); }
TEST_F(W3cSyntax, PassesTheRdfXmlTests) { RunDocuments("w3c/rdf11/rdf-xml"); }

TEST_F(W3cSyntax, PassesTheUpdateTests) {
  const std::string manifest = "w3c/sparql11/manifest-sparql11-update.ttl";
  ASSERT_OK_AND_ASSIGN(std::vector<ManifestEntry> tests, ReadManifest(SharedPath(manifest)));
  std::erase_if(tests, [](const auto& test) { return test.type == "UpdateEvaluationTest"; });
  EXPECT_GE(tests.size(), 60);
  for (const ManifestEntry& test : tests) RunUpdate(test);
  std::cout << manifest << ": " << tests.size() << " of syntax run\n";
}

}  // namespace
}  // namespace atl::test
