// A write is whole or absent, wherever in its protocol a slave's connection breaks.

#include "master/master.h"
#include "slave/slave.h"
#include "tests/cluster/saboteur.h"
#include "tests/cluster/test_cluster.h"
#include "tests/support/status_matchers.h"

namespace atl::test {
namespace {

class Recovery : public testing::Test {
 protected:
  static constexpr size_t kLinks = 200;

  void SetUp() override { Restart(); }

  void Restart() {
    master_.reset();
    slaves_.clear();
    const MasterOptions options = {
        .directory = folder_.path() / "master",
        .slaves = {"sound", "shaky"},
        .tuning = {.batch_rows = 8, .page_rows = 8, .quiet_milliseconds = 3'600'000}};
    ASSERT_OK_AND_ASSIGN(master_, Master::Start(options, network_.MakeTransport()));
    RestartSlaves();
  }

  void RestartSlaves() {
    slaves_.clear();
    for (const std::string name : {"sound", "shaky"}) {
      std::unique_ptr<atl::Transport> transport = network_.MakeTransport();
      if (name == "shaky") transport = std::make_unique<Saboteur>(std::move(transport), sabotage_);
      ASSERT_OK_AND_ASSIGN(slaves_.emplace_back(), Slave::Start(folder_.path() / name, 64 << 20,
                                                                std::move(transport), name));
    }
  }

  // A ring of new resources.
  static std::string Ring(std::string_view name) {
    std::string text;
    for (size_t i = 0; i < kLinks; ++i)
      text += Cat(":", name, i, " :next :", name, (i + 1) % kLinks, " .\n");
    return text;
  }

  absl::StatusOr<LoadSummary> LoadRing(std::string_view name) {
    return LoadInto(*master_, {.documents = {TriG(Ring(name))}}, CoverKind::kHierarchical);
  }

  absl::Status Update(std::string_view text) {
    Cancellation cancellation;
    return master_->Update({{.text = Cat(kPrefixes, text)}}, cancellation).status();
  }
  absl::Status InsertRing(std::string_view name) {
    return Update(Cat("INSERT DATA {", Ring(name), "}"));
  }

  void ExpectRings(size_t count, std::string_view name) {
    AnswerCollector sink;
    Cancellation cancellation;
    const std::string text =
        Cat(kPrefixes, "SELECT * { ?a :next/:next ?b FILTER CONTAINS(STR(?a), '", name, "') }");
    ASSERT_OK(master_->Query({.text = text}, cancellation, sink));
    EXPECT_EQ(sink.Take().value().rows.size(), count * kLinks) << name;
  }

  ScratchFolder folder_;
  LocalNetwork network_;
  Sabotage sabotage_;
  std::vector<std::unique_ptr<Slave>> slaves_;
  std::unique_ptr<Master> master_;
};

TEST_F(Recovery, ABreakBeforeTheCommitLeavesNothingAndNamesTheSlave) {
  size_t rings = 0;
  for (const FrameKind kind : {FrameKind::kPlace, FrameKind::kStage, FrameKind::kPrepare}) {
    sabotage_.breaks_at = kind;
    EXPECT_THAT(LoadRing("lost"), FailsWith(absl::StatusCode::kUnavailable, "slave shaky"));
    ExpectRings(rings, "");
    ASSERT_OK(LoadRing(Cat("kept", ++rings, "x")));
    ExpectRings(rings, "kept");
  }
  Restart();
  ExpectRings(rings, "");
}

TEST_F(Recovery, ASlaveThatMissesTheCommitCatchesUp) {
  sabotage_.breaks_at = FrameKind::kApply;
  ASSERT_OK(LoadRing("first"));
  ExpectRings(1, "first");
  sabotage_.breaks_at = FrameKind::kApply;
  ASSERT_OK(LoadRing("second"));
  Restart();
  ExpectRings(2, "");
}

TEST_F(Recovery, AnUpdateThatOneSlaveMissesLeavesNothingOnTheOther) {
  ASSERT_OK(LoadRing("first"));
  sabotage_.breaks_at = FrameKind::kAmend;
  EXPECT_THAT(InsertRing("lost"), FailsWith(absl::StatusCode::kUnavailable, "slave shaky"));
  ExpectRings(1, "");
  ASSERT_OK(InsertRing("kept"));
  ExpectRings(2, "");
}

TEST_F(Recovery, SlavesGetSmallWritesBackFromTheLog) {
  ASSERT_OK(LoadRing("first"));
  ASSERT_OK(InsertRing("second"));
  ASSERT_OK(Update(Cat("DELETE DATA {", Ring("first"), "}")));
  ASSERT_OK(InsertRing("third"));
  RestartSlaves();
  ExpectRings(0, "first");
  ExpectRings(2, "");
  slaves_.clear();  // So the master stops with no checkpoint.
  Restart();
  ExpectRings(0, "first");
  ExpectRings(2, "");
}

TEST_F(Recovery, ALoadLeavesTheSubjectsOfEarlierUpdatesWhereTheyAre) {
  ASSERT_OK(LoadRing("first"));
  ASSERT_OK(InsertRing("second"));
  ASSERT_OK_AND_ASSIGN(const LoadSummary again, LoadRing("second"));
  EXPECT_EQ(again.added, 0U);
  ASSERT_OK(LoadRing("third"));
  Restart();
  ExpectRings(3, "");
}

TEST_F(Recovery, AQueryThatLosesAFrameFailsAndTheNextOneWorks) {
  ASSERT_OK(LoadRing("ring"));
  for (const FrameKind kind : {FrameKind::kStart, FrameKind::kData, FrameKind::kLastData}) {
    sabotage_.breaks_at = kind;
    AnswerCollector sink;
    Cancellation cancellation;
    EXPECT_THAT(master_->Query({.text = Cat(kPrefixes, "SELECT * { ?a :next/:next ?b }")},
                               cancellation, sink),
                FailsWith(absl::StatusCode::kUnavailable, "slave shaky"));
    ExpectRings(1, "ring");
  }
}

TEST_F(Recovery, ACopyOfTheMasterCannotTakeTheSlavesFromTheLiveOne) {
  ASSERT_OK(LoadRing("ring"));
  const std::filesystem::path copy = folder_.path() / "copy";
  master_.reset();
  std::filesystem::copy(folder_.path() / "master", copy, std::filesystem::copy_options::recursive);
  Restart();
  ASSERT_OK(master_->AwaitSlaves());
  ASSERT_OK_AND_ASSIGN(
      const auto twin,
      Master::Start({.directory = copy, .slaves = {"sound", "shaky"}}, network_.MakeTransport()));
  EXPECT_THAT(twin->AwaitSlaves(), FailsWith(absl::StatusCode::kUnavailable, "another master"));
  ExpectRings(1, "ring");
}

TEST_F(Recovery, ASlaveFromAnOldCopyIsRefused) {
  const std::filesystem::path copy = folder_.path() / "copy";
  ASSERT_OK(LoadRing("first"));
  slaves_.clear();
  std::filesystem::copy(folder_.path() / "shaky", copy, std::filesystem::copy_options::recursive);
  Restart();
  ASSERT_OK(LoadRing("second"));
  slaves_.clear();
  std::filesystem::remove_all(folder_.path() / "shaky");
  std::filesystem::rename(copy, folder_.path() / "shaky");
  Restart();
  EXPECT_THAT(master_->AwaitSlaves(), FailsWith(absl::StatusCode::kUnavailable, "old copy"));
}

}  // namespace
}  // namespace atl::test
