// LOAD, with another store's /store as the source of its documents.

#include <gtest/gtest.h>

#include <memory>
#include <string>
#include <string_view>

#include "master/api/http/http_server.h"
#include "tests/answers/expectation.h"
#include "tests/cluster/test_cluster.h"
#include "tests/support/status_matchers.h"

namespace atl::test {
namespace {

class LoadOperation : public ::testing::Test {
 protected:
  void SetUp() override {
    const Upload served{
        .documents = {TriG(":quay :berth [ :length 80 ] . :log { :quay :ships 3 }")}};
    ASSERT_OK_AND_ASSIGN(source_, TestCluster::Start({.slaves = 1}, {served}));
    guard_ = std::make_unique<Guard>(source_->service());
    ASSERT_OK_AND_ASSIGN(server_, HttpServer::Start({.address = "127.0.0.1:0"}, *guard_));
    origin_ = Cat("http://127.0.0.1:", server_->port(), "/");
    ASSERT_OK_AND_ASSIGN(cluster_,
                         TestCluster::Start({.master = {.load_sources = {origin_ + "store"}}}));
  }

  absl::StatusOr<UpdateSummary> Update(std::string_view text) {
    return cluster_->Update({{.text = Cat(kPrefixes, text), .base = origin_}});
  }

  std::string DifferenceFrom(std::string_view trig) {
    const auto expected = ParseStatements(TriG(trig));
    const auto actual = cluster_->Dump();
    if (!expected.ok()) return expected.status().ToString();
    if (!actual.ok()) return actual.status().ToString();
    return Difference({.answer = {.kind = ResultKind::kDataset, .rows = *expected}}, *actual);
  }

 private:
  std::unique_ptr<TestCluster> source_;
  std::unique_ptr<Guard> guard_;
  std::unique_ptr<HttpServer> server_;
  std::string origin_;
  std::unique_ptr<TestCluster> cluster_;
};

TEST_F(LoadOperation, AddsADocumentWithBlankNodesOfItsOwn) {
  ASSERT_OK_AND_ASSIGN(
      const UpdateSummary summary,
      Update("LOAD <store?default> ; LOAD <store?default> ; LOAD <store?default> INTO GRAPH :g"));
  EXPECT_EQ(summary.added, 6);
  EXPECT_EQ(DifferenceFrom(":quay :berth [ :length 80 ], [ :length 80 ] . "
                           ":g { :quay :berth [ :length 80 ] }"),
            "");
}

TEST_F(LoadOperation, KeepsTheGraphsOfADatasetButCannotPutThemIntoOne) {
  EXPECT_THAT(Update("LOAD <store> INTO GRAPH :g"),
              FailsWith(absl::StatusCode::kInvalidArgument, "graph"));
  EXPECT_OK(Update("LOAD <store>"));
  EXPECT_EQ(DifferenceFrom(":quay :berth [ :length 80 ] . :log { :quay :ships 3 }"), "");
}

TEST_F(LoadOperation, TakesItsTurnAmongTheOperations) {
  EXPECT_OK(
      Update("INSERT DATA { :quay :ships 1 } ; CLEAR ALL ; LOAD <store> ; "
             "DELETE WHERE { :quay :berth ?berth . ?berth ?p ?o }"));
  EXPECT_EQ(DifferenceFrom(":log { :quay :ships 3 }"), "");
}

TEST_F(LoadOperation, FailsWithItsRequest) {
  EXPECT_THAT(Update("LOAD <store> ; LOAD <store?graph=urn:absent>"),
              FailsWith(absl::StatusCode::kAborted, "404"));
  EXPECT_THAT(Update("LOAD <store> ; LOAD <sparql>"),
              FailsWith(absl::StatusCode::kPermissionDenied, "--allow-load"));
  EXPECT_EQ(DifferenceFrom(""), "");
}

TEST_F(LoadOperation, AddsNothingIfItFailsSilently) {
  EXPECT_OK(
      Update("INSERT DATA { :quay :ships 1 } ; LOAD SILENT <store?graph=urn:absent> ; "
             "LOAD SILENT <sparql> ; LOAD SILENT <store> INTO GRAPH :g ; "
             "INSERT DATA { :quay :ships 2 }"));
  EXPECT_EQ(DifferenceFrom(":quay :ships 1, 2 ."), "");
}

}  // namespace
}  // namespace atl::test
