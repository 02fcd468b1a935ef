#include "partition/cover.h"

#include <algorithm>
#include <array>
#include <csignal>
#include <map>
#include <random>
#include <set>
#include <utility>

#include "partition/hierarchical/iri_prefixes.h"
#include "tests/support/status_matchers.h"

namespace atl {
namespace {

constexpr size_t kAmpleMemory = 64 << 20;

// A store in memory: statements are added, and Commit places them as one load.
class Store final : public Arrivals {
 public:
  Store(CoverKind kind, size_t shard_count, size_t memory_bytes = kAmpleMemory)
      : cover_(Cover::Create(kind)) {
    task_.placement = Placement(shard_count);
    task_.shard_triples.resize(shard_count);
    task_.memory_bytes = memory_bytes;
    task_.rdf_type = Id("urn:type");
  }

  // A name that starts with "_:" is a blank node.
  TermId Id(const std::string& name) {
    const bool blank = name.starts_with("_:");
    const auto [entry, added] =
        ids_.emplace(name, MakeId(blank ? Tag::kBlank : Tag::kIri, iris_.size()));
    if (added) iris_.push_back(blank ? "" : name);
    return entry->second;
  }

  void Link(const std::string& from, const std::string& to, const std::string& by = "urn:link") {
    pending_.push_back({Id(from), Id(by), Id(to), kUnbound});
  }

  // Adds the same triples each time.
  void Describe(const std::string& subject, int triples) {
    const TermId id = Id(subject);
    const TermId predicate = Id("urn:value");
    for (int i = 0; i < triples; ++i) pending_.push_back({id, predicate, IntegerId(i), kUnbound});
  }

  absl::StatusOr<PlacementResult> Place() {
    task_.resource_count = iris_.size();
    task_.quad_count = pending_.size();
    scans_ = 0;
    return cover_->Place(task_, *this);
  }

  void Commit() {
    ASSERT_OK_AND_ASSIGN(const PlacementResult result, Place());
    for (const uint8_t shard : result.shards) ASSERT_LT(shard, task_.placement.shard_count());
    task_.placement.Append(result.shards);
    task_.memo = result.memo;
    ASSERT_EQ(task_.placement.table_size(), cover_->NeedsTable() ? iris_.size() : 0);
    for (const EncodedQuad& quad : std::exchange(pending_, {})) {
      if (stored_.insert(quad).second) ++task_.shard_triples[task_.placement.ShardOf(quad.subject)];
    }
  }

  ShardId ShardOf(const std::string& name) const { return task_.placement.ShardOf(ids_.at(name)); }

  uint64_t Fullest() const { return std::ranges::max(task_.shard_triples); }
  double Mean() const { return 1.0 * stored_.size() / task_.shard_triples.size(); }
  double Imbalance() const { return Fullest() / Mean(); }

  double ShareOfLinksCut() {
    const TermId link = Id("urn:link");
    double links = 0;
    double cut = 0;
    for (const EncodedQuad& quad : stored_) {
      if (quad.predicate != link) continue;
      ++links;
      if (task_.placement.ShardOf(quad.subject) != task_.placement.ShardOf(quad.object)) ++cut;
    }
    return cut / links;
  }

  absl::Status ScanQuads(absl::FunctionRef<void(std::span<const EncodedQuad>)> visit) override {
    constexpr size_t kBatch = 100;
    for (size_t i = 0; i < pending_.size(); i += kBatch) {
      visit(std::span(pending_).subspan(i, std::min(kBatch, pending_.size() - i)));
    }
    return EndScan();
  }

  absl::Status ScanResources(absl::FunctionRef<void(uint64_t, std::string_view)> visit) override {
    for (uint64_t i = task_.placement.table_size(); i < iris_.size(); ++i) visit(i, iris_[i]);
    return EndScan();
  }

  PlacementTask& task() { return task_; }
  int scans() const { return scans_; }
  void FailScan(int number) { failing_scan_ = number; }

 private:
  absl::Status EndScan() {
    return ++scans_ == failing_scan_ ? absl::DataLossError("bad disk") : absl::OkStatus();
  }

  std::unique_ptr<Cover> cover_;
  PlacementTask task_;
  std::map<std::string, TermId> ids_;
  std::vector<std::string> iris_;
  std::vector<EncodedQuad> pending_;
  std::set<EncodedQuad> stored_;
  int scans_ = 0;
  int failing_scan_ = 0;
};

std::string Member(int site, int member) { return Cat("http://www.site", site, ".org/m", member); }
std::string Flat(int number) { return Cat("http://example.org/thing", number); }

// Sites whose members link to each other, and once in fifty to another site.
void AddSites(Store& store, int first, int count, int members) {
  std::mt19937 random(first);
  for (int site = first; site < first + count; ++site) {
    for (int member = 0; member < members; ++member) {
      store.Link(Member(site, member), Cat("urn:class:", member % 3), "urn:type");
      for (int link = 0; link < 4; ++link) {
        const int target = random() % 50 == 0 ? random() % (first + count) : site;
        store.Link(Member(site, member), Member(target, random() % members));
      }
    }
  }
}

class TableCoverTest : public testing::TestWithParam<CoverKind> {};

INSTANTIATE_TEST_SUITE_P(Covers, TableCoverTest,
                         testing::Values(CoverKind::kHierarchical, CoverKind::kMinCut),
                         [](const auto& info) { return std::string(CoverName(info.param)); });

TEST(HashCoverTest, BalancesWithNoTableAndNoScan) {
  Store store(CoverKind::kHash, 5);
  AddSites(store, 0, 40, 50);
  store.Commit();
  EXPECT_EQ(store.scans(), 0);
  EXPECT_LT(store.Imbalance(), 1.2);
  EXPECT_GT(store.ShareOfLinksCut(), 0.7);
}

TEST_P(TableCoverTest, KeepsClustersTogetherOnBalancedShards) {
  for (const size_t shards : {2, 5, 16}) {
    Store store(GetParam(), shards);
    AddSites(store, 0, 80, 30);
    store.Commit();
    EXPECT_LE(store.scans(), 2);
    EXPECT_LT(store.Imbalance(), 1.05) << shards;
    EXPECT_LT(store.ShareOfLinksCut(), 0.06) << shards;
  }
}

TEST_P(TableCoverTest, KeepsClustersTogetherInLittleMemory) {
  Store store(GetParam(), 5, /*memory_bytes=*/0);
  AddSites(store, 0, 100, 120);
  store.Commit();
  EXPECT_LE(store.scans(), 4);
  EXPECT_LT(store.Imbalance(), 1.05);
  EXPECT_LT(store.ShareOfLinksCut(), 0.1);
}

TEST_P(TableCoverTest, BalancesFlatIrisWithVeryUnevenSubjects) {
  Store store(GetParam(), 16);
  for (int i = 0; i < 2000; ++i) {
    store.Describe(Flat(i), 1 + 4000 / (i + 5));
    store.Link(Flat(i), Flat(i % 7));
  }
  store.Commit();
  EXPECT_LT(store.Imbalance(), 1.1);
}

TEST_P(TableCoverTest, GivesAGiantSubjectAShardOfItsOwn) {
  Store store(GetParam(), 4);
  for (int i = 0; i < 300; ++i) store.Link(Flat(i), "urn:giant");
  store.Describe("urn:giant", 5000);
  store.Commit();
  EXPECT_EQ(store.Fullest(), 5000);
}

TEST_P(TableCoverTest, SeparatesFewerSubjectsThanShards) {
  Store store(GetParam(), 16);
  for (int i = 0; i < 3; ++i) store.Link(Flat(i), Flat((i + 1) % 3));
  store.Commit();
  EXPECT_EQ(store.Fullest(), 1);
}

TEST_P(TableCoverTest, PlacesResourcesWithoutQuadsAndQuadsWithoutResources) {
  Store store(GetParam(), 3);
  store.Id("_:alone");
  store.Id("urn:link");
  store.Commit();
  store.Link("_:alone", "_:alone");
  store.Commit();
  EXPECT_EQ(store.scans(), 0);
  EXPECT_EQ(store.Fullest(), 1);
}

TEST_P(TableCoverTest, NeedsNoScanForOneShard) {
  Store store(GetParam(), 1);
  AddSites(store, 0, 2, 10);
  store.Commit();
  EXPECT_EQ(store.scans(), 0);
}

TEST_P(TableCoverTest, DoesNotCountRepeatedQuads) {
  Store store(GetParam(), 4);
  for (int copy = 0; copy < 5; ++copy) AddSites(store, 0, 4, 30);
  AddSites(store, 4, 20, 30);
  store.Commit();
  EXPECT_LT(store.Imbalance(), 1.05);
}

TEST_P(TableCoverTest, PutsLaterArrivalsWithTheirCluster) {
  Store store(GetParam(), 5);
  AddSites(store, 0, 40, 30);
  store.Commit();
  // First one at a time, then all in a load as large as the store.
  for (const int member : {100, 101}) {
    for (int site = 0; site < 40; ++site) {
      store.Link(Member(site, member), Member(site, 0));
      if (member == 101) store.Describe(Member(site, member), 100);
      if (member == 100 || site == 39) store.Commit();
    }
    int together = 0;
    for (int site = 0; site < 40; ++site) {
      if (store.ShardOf(Member(site, member)) == store.ShardOf(Member(site, 0))) ++together;
    }
    EXPECT_GE(together, 38) << member;
  }
}

TEST_P(TableCoverTest, StaysBalancedAndLocalOverManyLoads) {
  Store store(GetParam(), 5);
  AddSites(store, 0, 30, 30);
  for (int site = 30; site < 90; site += 2) {
    store.Commit();
    EXPECT_LT(store.Imbalance(), 1.1) << site;
    AddSites(store, site, 2, 30);
  }
  EXPECT_LT(store.ShareOfLinksCut(), 0.1);
}

TEST_P(TableCoverTest, MakesUpForTriplesThatOldSubjectsGain) {
  Store store(GetParam(), 4);
  AddSites(store, 0, 8, 30);
  store.Commit();
  store.Describe(Member(0, 0), 1200);
  AddSites(store, 8, 32, 30);
  store.Commit();
  EXPECT_LT(store.Imbalance(), 1.1);
}

TEST_P(TableCoverTest, SpreadsObjectsThatALaterLoadMayDescribe) {
  Store store(GetParam(), 5);
  AddSites(store, 0, 20, 30);
  for (int i = 0; i < 2000; ++i) store.Link(Member(0, i % 30), Cat("http://later.net/a/", i));
  store.Commit();
  for (int i = 0; i < 2000; ++i) store.Describe(Cat("http://later.net/a/", i), 10);
  store.Commit();
  EXPECT_LT(store.Imbalance(), 1.15);
}

TEST_P(TableCoverTest, KeepsBlankNodesWithTheirSubject) {
  Store store(GetParam(), 4);
  for (int i = 0; i < 400; ++i) {
    store.Link(Cat("_:inner", i), Cat("_:outer", i));
    store.Link(Flat(i), Cat("_:outer", i));
    store.Link(Cat("_:outer", i), Cat("_:inner", i));
  }
  store.Commit();
  store.Link(Flat(7), "_:late");
  store.Describe("_:late", 2);
  store.Commit();
  EXPECT_EQ(store.ShardOf("_:late"), store.ShardOf(Flat(7)));
  EXPECT_LT(store.ShareOfLinksCut(), 0.02);
}

TEST_P(TableCoverTest, CutsALongListIntoFewPieces) {
  Store store(GetParam(), 4);
  store.Link("urn:list", "_:0");
  for (int i = 0; i < 30'000; ++i) store.Link(Cat("_:", i), Cat("_:", i + 1));
  store.Commit();
  EXPECT_LT(store.Imbalance(), 1.1);
  EXPECT_LT(store.ShareOfLinksCut(), 0.01);
}

TEST_P(TableCoverTest, PassesOnTheFailureOfAnyScan) {
  for (const int scan : {1, 2}) {
    Store store(GetParam(), 2, /*memory_bytes=*/0);
    AddSites(store, 0, 30, 100);
    store.FailScan(scan);
    EXPECT_THAT(store.Place(), FailsWith(absl::StatusCode::kDataLoss, "bad disk"));
  }
}

TEST_P(TableCoverTest, RefusesMoreResourcesThanItCanNumber) {
  Store store(GetParam(), 2);
  store.task().resource_count = uint64_t{1} << 32;
  EXPECT_THAT(Cover::Create(GetParam())->Place(store.task(), store),
              FailsWith(absl::StatusCode::kResourceExhausted, "at most 4000000000"));
}

// Adds new subjects of every shape, and returns the most triples that one has.
int AddRandomLoad(Store& store, int load, std::mt19937& random) {
  const auto name = [](int of_load, uint32_t number) {
    const uint64_t shape = Mix(number);
    const std::array<std::string, 4> starts = {"_:", "urn:x:", "http://example.org/",
                                               Cat("http://h", shape % 7, ".net/", shape % 5, "#")};
    return Cat(starts[shape / 64 % starts.size()], of_load, "-", number);
  };
  const int subjects = 1 + random() % (random() % 2 == 0 ? 20 : 600);
  const int most_values = 1 << random() % 9;
  const int links = random() % 4;
  const int targets = 1 + random() % subjects;
  for (int i = 0; i < subjects; ++i) {
    store.Describe(name(load, i), 1 + most_values / (1 + random() % 30));
    for (int link = 0; link < links; ++link) {
      store.Link(name(load, i), name(random() % (load + 1), random() % targets));
    }
  }
  return 1 + most_values + links;
}

TEST_P(TableCoverTest, RandomLoadsAreBalancedRepeatableAndSilent) {
  constexpr std::array<size_t, 6> kShardCounts = {2, 3, 5, 16, 40, kMaxShards};
  testing::internal::CaptureStdout();
  for (int seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    Store store(GetParam(), kShardCounts[seed % kShardCounts.size()], random() % 2 * kAmpleMemory);
    int heaviest = 0;
    for (int load = 0; load < 3; ++load) {
      heaviest = std::max(heaviest, AddRandomLoad(store, load, random));
      EXPECT_EQ(store.Place()->shards, store.Place()->shards);
      store.Commit();
      EXPECT_LE(store.Fullest(), std::max(1.1 * store.Mean(), 1.01 * store.Mean() + heaviest) + 2);
    }
  }
  EXPECT_EQ(testing::internal::GetCapturedStdout(), "");
}

TEST(MinCutCoverTest, FindsClustersThatNamesAndOrderHide) {
  constexpr int kClusters = 50;
  constexpr int kSize = 30'000;
  Store store(CoverKind::kMinCut, 5);
  std::mt19937 random(1);
  for (int i = 0; i < kSize; ++i) store.Id(Flat(i));
  for (int i = 0; i < 4 * kSize; ++i) {
    store.Link(Flat(i % kSize), Flat((i + kClusters * (random() % kSize)) % kSize));
  }
  store.Commit();
  EXPECT_LT(store.Imbalance(), 1.05);
  EXPECT_LT(store.ShareOfLinksCut(), 0.02);
}

TEST(MinCutCoverTest, IgnoresTypeEdges) {
  Store store(CoverKind::kMinCut, 2);
  for (int i = 0; i < 200; ++i) {
    store.Link(Flat(i), Flat(i ^ 1));
    for (int type = 0; type < 5; ++type) store.Link(Flat(i), Cat("urn:", i % 2, type), "urn:type");
  }
  store.Commit();
  EXPECT_EQ(store.ShareOfLinksCut(), 0);
}

TEST(MinCutCoverTest, LeavesSignalHandlersAsTheyWere) {
  struct sigaction wanted {};
  wanted.sa_sigaction = [](int /*signal*/, siginfo_t* /*info*/, void* /*context*/) {};
  wanted.sa_flags = SA_SIGINFO;
  struct sigaction former {};
  sigaction(SIGTERM, &wanted, &former);
  Store store(CoverKind::kMinCut, 2);
  AddSites(store, 0, 10, 30);
  store.Commit();
  struct sigaction found {};
  sigaction(SIGTERM, &former, &found);
  EXPECT_EQ(found.sa_sigaction, wanted.sa_sigaction);
  EXPECT_EQ(found.sa_flags & (SA_SIGINFO | SA_RESETHAND), SA_SIGINFO);
}

TEST(HierarchicalCoverTest, KeepsItsMemoSmall) {
  Store store(CoverKind::kHierarchical, kMaxShards);
  for (int site = 0; site < 20'000; ++site) store.Describe(Member(site, 0), 1);
  store.Commit();
  EXPECT_THAT(store.task().memo.size(), testing::AllOf(testing::Gt(0), testing::Lt(8192)));
}

TEST(HierarchicalCoverTest, ReportsADamagedMemo) {
  Store store(CoverKind::kHierarchical, 2);
  store.task().memo = "short";
  EXPECT_THAT(store.Place(), FailsWith(absl::StatusCode::kDataLoss, "cut short"));
}

TEST(IriPrefixesTest, RelatedIrisShareTheirFirstSteps) {
  struct Case {
    std::string left;
    std::string right;
    int shared;
  };
  const std::vector<Case> cases = {
      {"http://www.a.u.edu/x", "http://www.b.u.edu/x", 2},
      {"http://example.org/a/b#c", "https://ann@EXAMPLE.org:8080/a/b#d", 4},
      {"http://example.org/a", "http://example.org/A", 2},
      {"http://example.org/a?x=1", "http://example.org/a/", 3},
      {"http://[::1]/a", "http://[::1]:80/b", 1},
      {"mailto:ann@example.org", "http://example.org/", 2},
      {"urn:isbn:1", "urn:isbn:2", 2},
      {"file:///home/a", "file:///home/b", 1},
      {"tag:a", "urn:a", 0},
      {"no-scheme", "no-scheme", 1},
      {"http://", "://", 1},
  };
  for (const auto& [left, right, shared] : cases) {
    std::vector<Prefix> of_left;
    std::vector<Prefix> of_right;
    ListPrefixes(left, of_left);
    ListPrefixes(right, of_right);
    EXPECT_EQ(std::ranges::mismatch(of_left, of_right).in1 - of_left.begin(), shared) << left;
  }
}

}  // namespace
}  // namespace atl
