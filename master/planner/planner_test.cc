// The shapes of plans. tests/property checks their answers.

#include "master/planner/planner.h"

#include "atoll/node/stored.pb.h"
#include "common/base/memory/distinct_sketch.h"
#include "master/sparql/parser.h"
#include "tests/support/memory_terms.h"
#include "tests/support/status_matchers.h"

namespace atl {
namespace {

class PlannerTest : public testing::Test {
 protected:
  PlannerTest() {
    node::StoreStatistics measured;
    node::ShardStatistics& shard = *measured.add_shards();
    const auto add = [&](const char* name, uint64_t triples, uint64_t subjects, uint64_t objects) {
      node::ShardStatistics::Predicate& predicate = *shard.add_predicates();
      predicate.set_id(Bits(Iri(name)));
      predicate.set_triples(triples);
      predicate.set_subjects(subjects);
      predicate.set_objects(objects);
      shard.set_triples(shard.triples() + triples);
    };
    add("name", 1'000'000, 1'000'000, 900'000);
    add("age", 1'000'000, 1'000'000, 100);
    add("knows", 10'000'000, 1'000'000, 1'000'000);
    add("chairs", 100, 100, 100);
    statistics_ = Statistics(measured);
    Iri("ann");
  }

  TermId Iri(std::string_view name) { return terms_.Store(TermView::Iri(Cat("urn:", name))); }

  absl::StatusOr<PlannedQuery> TryPlan(std::string_view text) {
    ASSIGN_OR_RETURN(sparql::Query query, sparql::ParseQuery(Cat("PREFIX : <urn:> ", text)));
    return PlanQuery(std::move(query), {statistics_, placement_, terms_});
  }

  // The operators of one kind, those that run first first.
  std::vector<PlanNode> Planned(std::string_view text, Operator op) {
    std::vector<PlanNode> nodes = TryPlan(text).value().plan.nodes;
    std::erase_if(nodes, [op](const PlanNode& node) { return node.op != op; });
    return nodes;
  }

  MemoryTerms terms_;
  Statistics statistics_;
  Placement placement_{4};
};

TEST_F(PlannerTest, AStarJoinsWithNoTrafficAndStartsFromItsRarestPattern) {
  const char* star = "SELECT * { ?p :name ?n ; :knows ?k ; :chairs ?c OPTIONAL { ?p :age ?a } }";
  EXPECT_EQ(Planned(star, Operator::kExchange).size(), 1U);
  EXPECT_EQ(Planned(star, Operator::kMatch)[0].patterns[0][1].constant, Iri("chairs"));
}

TEST_F(PlannerTest, WhatAClassHasCorrectsTheEstimates) {
  node::StoreStatistics measured;
  node::ShardStatistics& shard = *measured.add_shards();
  const auto add = [&](std::string_view name, uint64_t triples, uint64_t objects) {
    node::ShardStatistics::Predicate& predicate = *shard.add_predicates();
    predicate.set_id(Bits(Iri(name)));
    predicate.set_triples(triples);
    predicate.set_subjects(triples);
    predicate.set_objects(objects);
    return &predicate;
  };
  add("in", 1'000'000, 20'000);
  add("wage", 500'000, 1000);
  node::ShardStatistics::Predicate& type = *add("type", 1'000'000, 3);
  for (const auto& [name, members] : {std::pair("City", 20'000), {"Country", 200}}) {
    type.add_heavy_objects(Bits(Iri(name)));
    type.add_heavy_counts(members);
  }
  shard.set_type(type.id());
  node::ShardStatistics::Class& city = *shard.add_classes();
  city.set_id(Bits(Iri("City")));
  city.set_unlisted_triples(20);
  city.add_predicates(Bits(Iri("in")));
  city.add_triples(20'000);
  city.add_objects(200);
  statistics_ = Statistics(measured);
  const auto rows = [&](std::string_view pattern) {
    return TryPlan(Cat("SELECT * { ", pattern, " }")).value().plan.nodes.back().estimated_rows;
  };
  EXPECT_NEAR(rows("?c :type :City ; :wage ?w"), 20, 1);
  EXPECT_NEAR(rows("?c :type :City ; :in ?n . ?n :type :Country"), 20'000, 100);
}

TEST_F(PlannerTest, AVariableThatMayBeUnboundIsNoKeyToCountOn) {
  const auto rows = [&](std::string_view second) {
    const std::string query =
        Cat("SELECT * { { ?a :chairs ?b } UNION { ", second, " } ?a :age ?n }");
    return TryPlan(query).value().plan.nodes.back().estimated_rows;
  };
  EXPECT_LT(rows("?a :chairs ?c"), 1000);
  EXPECT_GT(rows("?c :chairs ?b"), 1'000'000);
}

TEST_F(PlannerTest, AConstantSubjectNeedsOnlyItsShard) {
  ASSERT_OK_AND_ASSIGN(const PlannedQuery planned, TryPlan("SELECT * { :ann :name ?n ; :age ?a }"));
  for (const PlanNode& node : planned.plan.nodes) {
    EXPECT_TRUE(node.site == placement_.ShardOf(Iri("ann")) || node.site == kMasterPart);
  }
}

TEST_F(PlannerTest, AnUnknownConstantNeedsNoShard) {
  EXPECT_TRUE(Planned("SELECT * { ?p :knows :nobody ; :name ?n }", Operator::kMatch).empty());
}

TEST_F(PlannerTest, ReductionsStartOnTheSlaves) {
  const std::pair<const char*, Operator> cases[] = {
      {"SELECT * { ?p :name ?n FILTER REGEX(?n, 'a') }", Operator::kFilter},
      {"SELECT ?a (AVG(STRLEN(?n)) AS ?m) { ?p :age ?a ; :name ?n } GROUP BY ?a", Operator::kGroup},
      {"SELECT DISTINCT ?k { ?p :knows ?k }", Operator::kGroup},
      {"SELECT * { ?p :name ?n } ORDER BY ?n LIMIT 3", Operator::kSort},
      {"SELECT * { ?p :name ?n } LIMIT 3", Operator::kSlice},
      {"SELECT * { ?p :name ?n MINUS { ?k :knows ?p } }", Operator::kHashJoin},
      {"SELECT * { :ann :knows+ ?k }", Operator::kClosure}};
  for (const auto& [text, op] : cases) EXPECT_EQ(Planned(text, op).at(0).site, kEveryShard) << text;
}

TEST_F(PlannerTest, AFilterOnANumberOrAnIriBecomesARangeScan) {
  EXPECT_FALSE(
      Planned("SELECT * { ?p :age ?a FILTER(?a > 90) }", Operator::kMatch)[0].ranges.empty());
  EXPECT_EQ(Planned("SELECT * { ?p :age ?a FILTER(?p = :ann) }", Operator::kMatch)[0].ranges,
            (std::vector<TermRange>{{Iri("ann"), Iri("ann")}}));
}

TEST_F(PlannerTest, ACountOverAManyToManyJoinListsNoPairs) {
  ASSERT_OK_AND_ASSIGN(const PlannedQuery planned,
                       TryPlan("SELECT (COUNT(*) AS ?n) { ?a :knows ?c . ?b :knows ?c }"));
  for (const PlanNode& node : planned.plan.nodes) {
    EXPECT_LE(node.columns.size(), 1U);
  }
}

TEST_F(PlannerTest, ObjectsThatKeepToOneShardAreCountedThereAndNotSoughtOnAll) {
  constexpr uint64_t kShards = 16;
  constexpr uint64_t kCourses = 160'000;
  node::StoreStatistics measured;
  for (uint64_t number = 0; number < kShards; ++number) {
    DistinctSketch courses;
    for (uint64_t course = number; course < kCourses; course += kShards) courses.Add(course);
    node::ShardStatistics& shard = *measured.add_shards();
    for (const auto& [name, triples] : {std::pair("takes", 200'000), {"teaches", 10'000}}) {
      node::ShardStatistics::Predicate& predicate = *shard.add_predicates();
      predicate.set_id(Bits(Iri(name)));
      predicate.set_triples(triples);
      predicate.set_subjects(triples / 2);
      predicate.set_objects(kCourses / kShards);
      predicate.set_object_sketch(courses.bytes());
    }
  }
  statistics_ = Statistics(measured);
  placement_ = Placement(kShards);
  const char* text = "SELECT (COUNT(*) AS ?n) { ?s :takes ?c . ?t :teaches ?c }";
  for (const PlanNode& exchange : Planned(text, Operator::kExchange))
    EXPECT_TRUE(exchange.route == Route::kByKeys || exchange.site == kMasterPart);
  const Slot variable;
  EXPECT_NEAR(statistics_.Estimate({variable, {Iri("takes")}, variable}).object_shards, 1, 0.2);
}

TEST_F(PlannerTest, ALongChainHasNoCrossProductAndAHugeOneIsRefused) {
  const auto chain = [](int links) {
    std::string text = "SELECT * {";
    for (int i = 0; i < links; ++i)
      text += Cat("?v", i * 7 % links, " :knows ?v", i * 7 % links + 1, " .");
    return text + "}";
  };
  EXPECT_EQ(Planned(chain(100), Operator::kMatch).size(), 100U);
  for (const PlanNode& join : Planned(chain(100), Operator::kHashJoin))
    EXPECT_FALSE(join.keys.empty());
  EXPECT_THAT(TryPlan(chain(5000)), FailsWith(absl::StatusCode::kInvalidArgument, "too large"));
}

TEST_F(PlannerTest, AnEqualityBetweenUnconnectedPartsIsAJoinKey) {
  const char* text = "SELECT * { ?a :name ?x ; :age 3 . ?b :name ?y FILTER(?x = ?y) }";
  EXPECT_EQ(Planned(text, Operator::kHashJoin).at(0).keys.size(), 1U);
}

TEST_F(PlannerTest, AFewRowsLookTheirValueUpAcrossAnEquality) {
  for (const char* filter : {"?x = ?y", "?y = ?x", "sameTerm(?x, ?y)"}) {
    const std::vector<PlanNode> matches = Planned(
        Cat("SELECT * { ?b :knows ?y . :ann :knows ?x FILTER(", filter, ") }"), Operator::kMatch);
    EXPECT_EQ(matches.at(0).patterns[0][0].constant, Iri("ann")) << filter;
    EXPECT_FALSE(matches.at(1).inputs.empty()) << filter;
  }
}

TEST_F(PlannerTest, RowsDoNotReturnToAShardThatTheyHaveLeft) {
  const auto exchanges = [&](std::string_view pattern) {
    return Planned(Cat("SELECT * {", pattern, "}"), Operator::kExchange).size();
  };
  EXPECT_EQ(exchanges("?p :chairs ?c . ?c :name ?n OPTIONAL { ?p :age ?a }"), 2U);
  EXPECT_EQ(exchanges(":ann :knows ?k . ?k :name ?n OPTIONAL { :ann :age ?a }"), 2U);
  EXPECT_EQ(exchanges(":ann :chairs ?c . ?c :name ?n . :ann :knows ?k"), 2U);
}

TEST_F(PlannerTest, AnUnknownFunctionIsRefusedByName) {
  EXPECT_THAT(TryPlan("ASK { FILTER :mystery(1) }"),
              FailsWith(absl::StatusCode::kUnimplemented, "<urn:mystery>"));
}

}  // namespace
}  // namespace atl
