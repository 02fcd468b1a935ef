// A query that comes again may reuse its plan, and must still answer as if it were new.

#include "tests/cluster/conditions.h"
#include "tests/cluster/test_cluster.h"
#include "tests/support/status_matchers.h"

namespace atl::test {
namespace {

class RepeatedQuery : public testing::Test {
 protected:
  void SetUp() override {
    const std::string data = ":a :p :b . GRAPH :g { :a :p :c, :d }";
    ASSERT_OK_AND_ASSIGN(cluster_, TestCluster::Start({}, {{.documents = {TriG(data)}}}));
  }

  auto Rows(QueryRequest request) {
    request.text = Cat(kPrefixes, request.text);
    return cluster_->Query(std::move(request)).value().rows;
  }

  void Update(std::string_view text) {
    ASSERT_OK(cluster_->Update({{Cat(kPrefixes, text)}}).status());
  }

  std::unique_ptr<TestCluster> cluster_;
};

TEST_F(RepeatedQuery, SeesEachWrite) {
  const QueryRequest request = {"SELECT * { :new :p ?o }"};
  EXPECT_EQ(Rows(request).size(), 0U);
  Update("INSERT DATA { :new :p 1 }");
  EXPECT_EQ(Rows(request).size(), 1U);
  EXPECT_EQ(Rows(request).size(), 1U);
  Update("CLEAR ALL");
  EXPECT_EQ(Rows(request).size(), 0U);
}

TEST_F(RepeatedQuery, KeepsItsOwnConstantsApartFromWhatItComputes) {
  const QueryRequest request = {
      "SELECT * { ?s :p ?o VALUES ?v { 'one' } BIND(CONCAT(?v, 'self') AS ?w) "
      "FILTER(sameTerm(?w, 'oneself')) BIND(UCASE(?w) AS ?u) }"};
  const auto first = Rows(request);
  EXPECT_EQ(first.size(), 1U);
  EXPECT_EQ(Rows(request), first);
}

TEST_F(RepeatedQuery, HasItsOwnTimeOnTheMasterAndOnTheSlaves) {
  for (const char* text : {"SELECT (NOW() AS ?t) {}", "SELECT ?t { ?s :p ?o BIND(NOW() AS ?t) }"}) {
    const auto first = Rows({text});
    EXPECT_TRUE(Eventually([&] { return Rows({text}) != first; })) << text;
  }
}

TEST_F(RepeatedQuery, DiffersByItsBaseAndItsDataset) {
  const std::string relative = "SELECT (<x> AS ?iri) {}";
  EXPECT_NE(Rows({relative, "http://one.example/"}), Rows({relative, "http://two.example/"}));
  const std::string graph = Rows({"SELECT (:g AS ?g) {}"}).at(0).at(0).value;
  const std::string all = "SELECT * { ?s ?p ?o }";
  EXPECT_EQ(Rows({all}).size(), 1U);
  EXPECT_EQ(Rows({.text = all, .default_graphs = {graph}}).size(), 2U);
  EXPECT_EQ(Rows({.text = all, .named_graphs = {graph}}).size(), 0U);
}

}  // namespace
}  // namespace atl::test
