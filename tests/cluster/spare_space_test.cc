// The space optimiser: what it builds for a workload, and when it lets go of it.

#include <gmock/gmock.h>

#include <filesystem>

#include "tests/answers/expectation.h"
#include "tests/cluster/conditions.h"
#include "tests/cluster/test_cluster.h"
#include "tests/support/status_matchers.h"

namespace atl::test {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

constexpr size_t kPeople = 12'000;
constexpr size_t kTowns = 200;
constexpr uint64_t kPlenty = uint64_t{1} << 26;

// Half of the people are in the north, and few of those are rich. The first knows many.
std::string Society() {
  std::string text;
  for (size_t i = 0; i < kPeople; ++i) {
    text += Cat(":p", i, " :lives :t", i % kTowns, " ; :works :f", i * 7 % 997, " ; :knows :p",
                (i * 31 + 5) % kPeople, " ; a :", i % 50 == 0 ? "Poet" : "Clerk", " .\n");
    if (i % 2 == 0) text += Cat(":p", i, " :in :north .\n");
    if (i % 2 == 1 || i % 50 == 0) text += Cat(":p", i, " a :Rich ; :owns ", i, " .\n");
    if (i % 5 == 0) text += Cat(":p0 :knows :p", i, " .\n");
    if (i % 40 == 0) text += Cat(":p", i, " :wrote ", i, " .\n");
  }
  for (size_t i = 0; i < 997; ++i) text += Cat(":f", i, " :sells :g", i % 13, " .\n");
  return text;
}

std::string Goods(size_t town) {
  return Cat("SELECT ?p ?g { ?p :lives :t", town % kTowns, " ; :works ?f . ?f :sells ?g }");
}

std::string Friends(size_t town) {
  return Cat("SELECT * { ?p :lives :t", town % kTowns, " ; :knows ?q . ?q :works ?f }");
}

SpareKinds Only(SpareKind kind) { return SpareKinds().set(static_cast<size_t>(kind)); }

// Structures are files with no name, which only their descriptors show.
size_t OpenScratchFiles() {
  size_t count = 0;
  for (const auto& descriptor : std::filesystem::directory_iterator("/proc/self/fd")) {
    std::error_code closed;
    count += read_symlink(descriptor, closed).filename().string().starts_with("spill-") ? 1 : 0;
  }
  return count;
}

class SpareSpace : public testing::Test {
 protected:
  using Workload = std::function<std::string(size_t)>;

  void SetUp() override { Start(1); }

  void Start(size_t replicas) {
    ClusterOptions options = {.transport = Transport::kGrpc};
    options.master.replicas = replicas;
    options.master.tuning.quiet_milliseconds = 20;
    options.master.tuning.fading_milliseconds = fading_milliseconds_;
    cluster_.reset();
    ASSERT_OK_AND_ASSIGN(cluster_, TestCluster::Start(options, {{{TriG(Society())}}}));
  }

  SpareStatus Allow(uint64_t bytes, SpareKinds kinds = kEverySpareKind) {
    return cluster_->service().SetSpareSpace({bytes, kinds}).value();
  }

  SpareStatus Status() { return cluster_->service().GetStatusWithUsage().value().spare.value(); }

  Answer Ask(const std::string& query, QueryRequest request = {}) {
    request.text = Cat(kPrefixes, query);
    return cluster_->Query(request).value();
  }

  void Update(const std::string& text, const std::string& label = "") {
    ASSERT_OK(cluster_->Update({{.text = Cat(kPrefixes, text)}, label}));
  }

  QueryProfile Profile(const std::string& query) {
    Cancellation cancellation;
    return cluster_->service()
        .Explain({.text = Cat(kPrefixes, query)}, Insight::kProfile, cancellation)
        .value();
  }

  std::string Plan(const std::string& query) { return ProfileAsText(Profile(query)); }

  uint64_t RowsBetweenSlaves(const std::string& query) {
    const QueryProfile profile = Profile(query);
    uint64_t rows = 0;
    for (const Traffic& traffic : profile.traffic)
      rows += std::max(traffic.from, traffic.to) + 1 < profile.nodes.size() ? traffic.rows : 0;
    return rows;
  }

  // Asks with even numbers until the condition holds. The budget must hold throughout.
  void Train(const Workload& workload, const std::function<bool(const SpareStatus&)>& done) {
    ASSERT_TRUE(Eventually([&] {
      for (size_t i = 0; i < 20; ++i) Ask(workload(asked_ += 2));
      const SpareStatus status = Status();
      EXPECT_LE(status.used_bytes, status.budget_bytes);
      return done(status);
    }));
  }

  void TrainUntilUsed(const Workload& workload, std::string_view phrase) {
    Train(workload, [&](const SpareStatus& status) {
      return std::ranges::any_of(status.structures, [&](const SpareStructure& structure) {
        return structure.uses > 0 && structure.description.find(phrase) != std::string::npos;
      });
    });
  }

  size_t fading_milliseconds_ = Tuning().fading_milliseconds;
  std::unique_ptr<TestCluster> cluster_;
  size_t asked_ = 0;
};

TEST_F(SpareSpace, AStoredJoinServesOtherConstantsOtherNamesAndLargerQueries) {
  const std::string larger = "SELECT * { ?b :sells ?c . ?a :works ?b ; a :Clerk ; :lives :t7 }";
  const Answer expected = Ask(larger);
  EXPECT_GT(RowsBetweenSlaves(Goods(1)), 0U);
  Allow(kPlenty, Only(SpareKind::kJoins));
  Train(Goods, [&](const SpareStatus&) { return Profile(Goods(1)).operators.size() == 3; });
  EXPECT_EQ(RowsBetweenSlaves(Goods(1)), 0U);
  EXPECT_THAT(Plan(larger), HasSubstr("Stored join"));
  EXPECT_EQ(Difference({expected}, Ask(larger)), "");
}

TEST_F(SpareSpace, ACopyKeepsAJoinOnItsShardAndHeedsLabels) {
  Update("INSERT DATA { :f7 :sells :secrets }", "spy");
  Allow(kPlenty, Only(SpareKind::kCopies));
  TrainUntilUsed(Goods, "sells");
  EXPECT_EQ(Ask(Goods(1)).rows.size(), kPeople / kTowns);
  EXPECT_EQ(Ask(Goods(1), {.access = {.claimed = Authorisations{"spy"}}}).rows.size(),
            kPeople / kTowns + 1);
}

TEST_F(SpareSpace, EachSlaveIndexesAHubsNeighboursByClassAndByPredicate) {
  const auto rich = [](size_t) { return "SELECT * { ?p :in :north ; a :Rich }"; };
  const auto owners = [](size_t) { return "SELECT * { ?p :in :north ; :owns ?x }"; };
  const std::array before = {Ask(rich(0)), Ask(owners(0))};
  Allow(kPlenty, Only(SpareKind::kNeighbours));
  TrainUntilUsed(rich, ":north, by rdf:type");
  TrainUntilUsed(owners, ":north, by predicate");
  EXPECT_EQ(Difference({before[0]}, Ask(rich(0))), "");
  EXPECT_EQ(Difference({before[1]}, Ask(owners(0))), "");
  Update("INSERT DATA { :p2 a :Rich ; :owns 2 }");
  EXPECT_EQ(Ask(rich(0)).rows.size(), before[0].rows.size() + 1);
  EXPECT_EQ(Ask(owners(0)).rows.size(), before[1].rows.size() + 1);
}

TEST_F(SpareSpace, AHubsObjectsAreGroupedByTheirClass) {
  Allow(kPlenty, Only(SpareKind::kNeighbours) | Only(SpareKind::kStatistics));
  TrainUntilUsed([](size_t) { return "SELECT * { :p0 :knows ?q . ?q a :Poet }"; }, "a ?key1");
  const std::string rich = "SELECT * { :p0 :knows ?q . ?q a :Rich }";
  EXPECT_THAT(Plan(rich), HasSubstr("Stored join"));
  EXPECT_EQ(Ask(rich).rows.size(), kPeople / 10 + kPeople / 50);
}

TEST_F(SpareSpace, AWrongEstimateBringsFinerStatistics) {
  const auto known = [](size_t) { return "SELECT * { :p0 :knows ?q . ?q :wrote ?book }"; };
  Allow(kPlenty, Only(SpareKind::kStatistics));
  TrainUntilUsed(known, "each subject of");
  const QueryProfile profile = Profile("SELECT * { :p0 :knows ?q }");
  EXPECT_EQ(profile.operators.back().estimated_rows, static_cast<double>(profile.rows));
}

TEST_F(SpareSpace, ARepeatedResultIsStoredUnlessItMayDiffer) {
  const std::string random =
      "SELECT (RAND() AS ?r) (COUNT(*) AS ?n) { ?p :works ?f . ?f :sells ?g }";
  Allow(kPlenty, Only(SpareKind::kResults));
  TrainUntilUsed([&](size_t turn) { return turn % 4 == 0 ? Goods(0) : random; }, ":t0");
  ASSERT_OK(cluster_->AwaitOptimiser());
  EXPECT_EQ(Status().structures.size(), 1U);
  EXPECT_THAT(Plan(Goods(0)), HasSubstr("spare result"));
  EXPECT_NE(Difference({Ask(random)}, Ask(random)), "");
}

TEST_F(SpareSpace, AResultDoesNotOutliveTheIdOfAPredicateThatIsSwept) {
  const auto old = [](size_t) { return "SELECT * { ?s :old ?o }"; };
  Update("INSERT DATA { :a :old :b }");
  Update("DELETE DATA { :a :old :b }");
  Update("DELETE WHERE { ?p :lives ?town }");  // Too few for a sweep, and then enough.
  Allow(kPlenty, Only(SpareKind::kResults));
  TrainUntilUsed(old, ":old");
  const uint64_t terms = cluster_->service().GetStatus().value().terms;
  Update("DELETE WHERE { ?p :works ?firm }");
  ASSERT_TRUE(Eventually([&] { return cluster_->service().GetStatus().value().terms < terms; }));
  Update("INSERT DATA { :a :old :c }");
  EXPECT_EQ(Ask(old(0)).rows.size(), 1U);
}

TEST_F(SpareSpace, AWriteRetiresWhatReadsItsPredicateAndNothingElse) {
  Allow(kPlenty, Only(SpareKind::kJoins));
  Train(Goods, [&](const SpareStatus&) { return Profile(Goods(1)).operators.size() == 3; });
  Update("INSERT DATA { :p1 :wrote 1 }");
  EXPECT_THAT(Plan(Goods(1)), HasSubstr("Stored join"));
  Update("INSERT DATA { :f7 :sells :tea . :new :works :f7 }");
  EXPECT_EQ(Ask(Goods(1)).rows.size(), kPeople / kTowns + 1);
  ASSERT_TRUE(Eventually([&] { return Status().retired > 0; }));
}

TEST_F(SpareSpace, AQueryLimitedByAgeUsesNoStoredJoin) {
  Allow(kPlenty, Only(SpareKind::kJoins));
  TrainUntilUsed(Goods, "sells");
  EXPECT_TRUE(
      Eventually([&] { return Ask(Goods(1), {.max_age = absl::Seconds(1)}).rows.empty(); }));
}

TEST_F(SpareSpace, ASmallerBudgetFreesTheSpaceAtOnce) {
  Allow(kPlenty, Only(SpareKind::kJoins));
  Train(Friends, [](const SpareStatus& status) { return status.used_bytes > 5000; });
  const SpareStatus shrunk = Allow(5000, Only(SpareKind::kJoins));
  EXPECT_LE(shrunk.used_bytes, 5000U);
  EXPECT_GT(shrunk.evicted, 0U);
  const SpareStatus off = Allow(0);
  EXPECT_EQ(off.used_bytes, 0U);
  EXPECT_THAT(off.structures, IsEmpty());
  EXPECT_THAT(Plan(Friends(1)), Not(HasSubstr("Stored join")));
}

TEST_F(SpareSpace, TurningItOffAtAnyPointOfABuildLeavesNoFileOnTheSlaves) {
  Allow(kPlenty, Only(SpareKind::kCopies));
  TrainUntilUsed(Friends, "works");
  EXPECT_GT(OpenScratchFiles(), 0U);
  const size_t enough = std::min<size_t>(asked_ / 2, 200);
  for (size_t queries = 0; queries <= enough; queries += enough / 20) {
    Allow(0);
    ASSERT_TRUE(Eventually([] { return OpenScratchFiles() == 0; })) << queries;
    Allow(kPlenty, Only(SpareKind::kCopies));
    for (size_t town = 0; town < queries; ++town) Ask(Friends(town));
  }
}

TEST_F(SpareSpace, TheStructuresFollowAShiftingWorkloadAndRestOnASteadyOne) {
  const auto is_stored = [&](const Workload& workload) {
    return Profile(workload(1)).operators.size() == 3;
  };
  fading_milliseconds_ = 2000;
  Start(1);
  // For either join, and not for both. They are estimated at 29 and 24 kB, and take less, by an
  // amount that depends on the order in which their rows arrive.
  Allow(30'000, Only(SpareKind::kJoins));
  for (const Workload& workload : std::vector<Workload>{Friends, Goods, Friends}) {
    Train(workload, [&](const SpareStatus&) { return is_stored(workload); });
    const uint64_t built = cluster_->AwaitOptimiser().value().built;
    for (size_t i = 0; i < 1000; ++i) Ask(workload(i));
    EXPECT_EQ(cluster_->AwaitOptimiser().value().built, built);
  }
  EXPECT_GE(Status().evicted, 2U);
}

TEST_F(SpareSpace, HopsKeepChainsOfThatLengthOnTheirShardsThroughWritesAndRestarts) {
  const std::string chain = "SELECT * { :p7 :knows ?q . ?q :works ?f . ?f :sells ?g }";
  Start(2);
  const Answer expected = Ask(chain);
  for (const size_t hops : {1, 2}) {
    Cancellation cancellation;
    ASSERT_OK(cluster_->service().Repartition({.hops = hops}, cancellation));
    EXPECT_EQ(RowsBetweenSlaves(Goods(1)), 0U);
    EXPECT_EQ(Plan(chain).find("owner of") == std::string::npos, hops == 2);
    EXPECT_EQ(Difference({expected}, Ask(chain)), "");
  }
  Update("INSERT DATA { :f7 :sells :tea }");
  EXPECT_EQ(Ask(Goods(1)).rows.size(), kPeople / kTowns + 1);
  EXPECT_TRUE(Eventually([&] { return RowsBetweenSlaves(Goods(1)) == 0; }));
  ASSERT_OK(cluster_->Restart());
  EXPECT_TRUE(Eventually([&] { return RowsBetweenSlaves(Goods(1)) == 0; }));
}

TEST_F(SpareSpace, MinCutByTheWorkloadKeepsTogetherWhatQueriesJoin) {
  const std::string all = "SELECT * { ?p :works ?f . ?f :sells ?g }";
  const auto repartition = [&](bool by_workload) {
    Cancellation cancellation;
    return cluster_->service()
        .Repartition({.cover = CoverKind::kMinCut, .by_workload = by_workload}, cancellation)
        .status();
  };
  EXPECT_THAT(repartition(true), FailsWith(absl::StatusCode::kFailedPrecondition, "--spare-space"));
  const auto traffic = [&] {
    uint64_t rows = 0;
    for (size_t town = 0; town < 20; ++town) rows += RowsBetweenSlaves(Goods(town));
    return rows;
  };
  ASSERT_OK(repartition(false));
  const uint64_t before = traffic();
  Allow(1);
  Ask(all);
  ASSERT_OK(repartition(true));
  EXPECT_LT(traffic(), before / 2);
}

}  // namespace
}  // namespace atl::test
