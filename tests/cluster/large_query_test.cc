// Queries as large and as deep as generators write them are answered, or refused with a reason.

#include "tests/cluster/test_cluster.h"
#include "tests/support/status_matchers.h"

namespace atl::test {
namespace {

// `piece`, with each # replaced by 0, 1, 2 and so on.
std::string Repeat(size_t count, std::string_view piece) {
  std::string text;
  for (size_t i = 0; i < count; ++i) {
    for (const char letter : piece) text += letter == '#' ? Cat(i) : std::string(1, letter);
  }
  return text;
}

class LargeQuery : public testing::Test {
 protected:
  void SetUp() override {
    const std::string data = ":a :p :a . GRAPH :g { :a :p :a } " + Repeat(1000, ":n# :size # . ");
    ASSERT_OK_AND_ASSIGN(cluster_, TestCluster::Start({}, {{.documents = {TriG(data)}}}));
  }

  absl::StatusOr<Answer> Select(std::string_view pattern) {
    return cluster_->Query({.text = Cat(kPrefixes, "SELECT * {", pattern, "}")});
  }

  void ExpectRows(size_t rows, std::string_view pattern) {
    SCOPED_TRACE(pattern.substr(0, 80));
    ASSERT_OK_AND_ASSIGN(const Answer answer, Select(pattern));
    EXPECT_EQ(answer.rows.size(), rows);
  }

  std::unique_ptr<TestCluster> cluster_;
};

TEST_F(LargeQuery, LongListsAreAnswered) {
  ExpectRows(1000, Cat("VALUES ?n {", Repeat(100'000, ":n# "), "} ?n :size ?size"));
  ExpectRows(1000, Cat("?n :size ?size FILTER(?n IN (", Repeat(20'000, ":n#, "), ":a))"));
  ExpectRows(1000, Cat(Repeat(3000, "{ :n# :size ?size } UNION "), "{ :a :size ?size }"));
  ExpectRows(1, Repeat(1000, "?s :p ?o# . "));
  ExpectRows(1, Repeat(2000, "BIND(# AS ?v#) "));
  ExpectRows(1, Repeat(5000, "VALUES ?v { 1 } "));
  ExpectRows(1, Cat("?s ", Repeat(300, ":p/"), ":p ?o"));
}

TEST_F(LargeQuery, ALimitUnderAnAggregateEndsAnEndlessSearch) {
  ExpectRows(1, R"({ SELECT (COUNT(*) AS ?count) { SELECT ?a {
      { ?a :size ?x FILTER(?x < 10) } UNION
      { ?a :size ?w . ?b :size ?x . ?c :size ?y . ?d :size ?z FILTER(?w + ?x + ?y + ?z < 0) }
    } LIMIT 10 } })");
}

TEST_F(LargeQuery, APlanGrowsOnlyAsItsQueryDoes) {
  Cancellation cancellation;
  const QueryRequest star = {.text =
                                 Cat(kPrefixes, "SELECT * {", Repeat(1000, "?s :p ?o# . "), "}")};
  ASSERT_OK_AND_ASSIGN(const QueryProfile plan,
                       cluster_->service().Explain(star, Insight::kPlan, cancellation));
  EXPECT_LT(ProfileAsJson(plan).size(), star.text.size() * 100);
}

TEST_F(LargeQuery, DeepNestingIsAnswered) {
  const auto nest = [](size_t depth, std::string_view opening) {
    return Cat(Repeat(depth, opening), Repeat(depth, "}"));
  };
  ExpectRows(1, Cat("?s :p ?o ", Repeat(900, "OPTIONAL { ?s :p ?o# } ")));
  ExpectRows(1, nest(400, "?s :p ?o# OPTIONAL { "));
  ExpectRows(1, nest(200, "?s :p ?o# FILTER EXISTS { "));
  ExpectRows(1, nest(200, "?s :p ?o { SELECT DISTINCT * { ") + Repeat(200, "}"));
  ExpectRows(1, nest(100, "GRAPH ?g# { "));
  ExpectRows(1, Cat("?n :size ?size FILTER(?size", Repeat(900, " + 1"), " = 900)"));
}

TEST_F(LargeQuery, AnEstimateBeyondAnyNumberChangesNoAnswer) {
  ExpectRows(1000, Cat("?n :size ?size OPTIONAL { ?a :p ?b . ", Repeat(14, "?a :p+ ?c# . "),
                       "?c13 :p+ ?d }"));
}

TEST_F(LargeQuery, RandIsDrawnForEachSolutionThoughTheyLookAlike) {
  for (const char* half : {"FILTER(RAND() < 0.5)", "FILTER EXISTS { FILTER(RAND() < 0.5) }",
                           "OPTIONAL { VALUES ?z { 1 } FILTER(RAND() < 0.5) } FILTER BOUND(?z)"}) {
    ExpectRows(1, Cat("{ SELECT (COUNT(*) AS ?count) { [] :size [] ", half,
                      " } } FILTER(?count > 350 && ?count < 650)"));
  }
}

TEST_F(LargeQuery, APlanPastALimitIsRefused) {
  constexpr auto kRefused = absl::StatusCode::kInvalidArgument;
  EXPECT_THAT(Select(Repeat(15'000, "?s :p ?o . ")), FailsWith(kRefused, "operators in a row"));
  EXPECT_THAT(Select(Cat("?s (", Repeat(400, ":p#|"), ":p)+ ?o")),
              FailsWith(kRefused, "path is too large"));
  ExpectRows(1, "?s :p ?o");
}

TEST_F(LargeQuery, ACountPastSixtyFourBitsFailsAndAnAskStillAnswers) {
  const std::string product = Repeat(7, "?n# :size ?size# . ");
  EXPECT_THAT(Select(Cat("SELECT (COUNT(*) AS ?n) {", product, "}")),
              FailsWith(absl::StatusCode::kResourceExhausted, "64 bits"));
  ExpectRows(1, Cat("FILTER EXISTS {", product, "}"));
  ExpectRows(1, Cat("SELECT * {", product, "} LIMIT 1"));
}

}  // namespace
}  // namespace atl::test
