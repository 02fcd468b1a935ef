// With several replicas of each shard, the loss of a slave costs no answer and no write.

#include <random>

#include "atoll/node/control.pb.h"
#include "tests/cluster/conditions.h"
#include "tests/cluster/shaky_cluster.h"
#include "tests/support/status_matchers.h"

namespace atl::test {
namespace {

using absl::StatusCode;

class Replication : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_OK(cluster_.StartSlaves(names_));
    ASSERT_OK(cluster_.StartMaster(names_, 2));
    ASSERT_OK(cluster_.AwaitAllUp());
    ASSERT_OK(cluster_.LoadRing());
  }

  // Each replica in turn has to answer for its shard.
  void ExpectEveryReplicaWhole() {
    for (const std::string& name : names_) {
      ASSERT_OK(cluster_.AwaitAllUp());
      cluster_.StopSlave(name);
      EXPECT_OK(cluster_.CheckRings()) << "without " << name;
      ASSERT_OK(cluster_.StartSlaves({name}));
    }
  }

  SlaveStatus StatusOf(size_t slave) { return cluster_.master().GetStatus().value().slaves[slave]; }

  const ShakyCluster::Names names_ = {"a", "b", "c"};
  ShakyCluster cluster_;
};

TEST_F(Replication, StatusCountsEveryReplicaAndSaysWhetherALossMatters) {
  const StoreStatus status = cluster_.master().GetStatus().value();
  EXPECT_EQ(status.replicas, 2U);
  EXPECT_EQ(status.slaves[0].triples + status.slaves[1].triples + status.slaves[2].triples,
            2 * status.triples);
  cluster_.StopSlave("b");
  EXPECT_FALSE(StatusOf(1).up);
  EXPECT_TRUE(StatusOf(1).covered);
  cluster_.StopSlave("c");
  EXPECT_FALSE(StatusOf(1).covered);
  EXPECT_THAT(cluster_.CheckRings(), FailsWith(StatusCode::kUnavailable, "slave b"));
  EXPECT_THAT(cluster_.InsertRing(), FailsWith(StatusCode::kUnavailable, "slave c"));
}

TEST_F(Replication, ASlaveThatReturnsCatchesUpWithTheLogAndWithLoads) {
  cluster_.StopSlave("b");
  ASSERT_OK(cluster_.InsertRing());
  ASSERT_OK(cluster_.StartSlaves({"b"}));
  ExpectEveryReplicaWhole();
  ASSERT_OK(cluster_.AwaitAllUp());
  cluster_.StopSlave("b");
  ASSERT_OK(cluster_.LoadRing());
  ASSERT_OK(cluster_.DeleteOldestRing());
  ASSERT_OK(cluster_.StartSlaves({"b"}));
  ExpectEveryReplicaWhole();
}

TEST_F(Replication, AnOldCopyOfTheMasterServesNothingThoughLaggingReplicasAgreeWithIt) {
  const std::filesystem::path own = cluster_.FolderOf("master");
  const std::filesystem::path other = cluster_.FolderOf("other");
  ASSERT_OK(cluster_.Repartition({.slaves = {"a", "b"}}));
  cluster_.StopMaster();
  std::filesystem::copy(own, other, std::filesystem::copy_options::recursive);
  cluster_.StopSlave("b");
  ASSERT_OK(cluster_.StartMaster({"a", "b"}));
  ASSERT_OK(cluster_.LoadRing());
  const auto swap_masters = [&] {
    cluster_.StopMaster();
    std::filesystem::rename(own, cluster_.FolderOf("aside"));
    std::filesystem::rename(other, own);
    std::filesystem::rename(cluster_.FolderOf("aside"), other);
    RETURN_IF_ERROR(cluster_.StartSlaves({"b"}));
    return cluster_.StartMaster({"a", "b"});
  };
  ASSERT_OK(swap_masters());
  ASSERT_TRUE(
      Eventually([&] { return StatusOf(1).up && StatusOf(0).problem.ends_with("old copy"); }));
  EXPECT_THAT(cluster_.CheckRings(), FailsWith(StatusCode::kUnavailable, "old copy"));
  EXPECT_THAT(cluster_.LoadRing(), FailsWith(StatusCode::kUnavailable, "old copy"));
  EXPECT_FALSE(StatusOf(0).harmless());
  ASSERT_OK(swap_masters());
  ASSERT_OK(cluster_.AwaitAllUp());
  EXPECT_OK(cluster_.CheckRings());
}

TEST_F(Replication, AnEmptyReplacementIsFilledWhileWritesGoOn) {
  ASSERT_OK(cluster_.Repartition({.cover = CoverKind::kHierarchical}));
  cluster_.WipeSlave("a");
  ASSERT_OK(cluster_.StartSlaves({"a"}));
  ASSERT_TRUE(Eventually([&] {
    EXPECT_OK(cluster_.InsertRing());
    EXPECT_OK(cluster_.LoadRing());
    EXPECT_OK(cluster_.DeleteOldestRing());
    return StatusOf(0).up;
  }));
  ExpectEveryReplicaWhole();
}

TEST_F(Replication, AReplicaThatHasMissedALoadNeverAnswersForItsShard) {
  cluster_.StopSlave("a");
  ASSERT_OK(cluster_.LoadRing());
  cluster_.StopSlave("b");
  ASSERT_OK(cluster_.StartSlaves({"a"}));
  EXPECT_THAT(cluster_.CheckRings(),
              FailsWith(StatusCode::kUnavailable, "no other replica of shard 0"));
  ASSERT_OK(cluster_.StartSlaves({"b"}));
  ExpectEveryReplicaWhole();
}

TEST_F(Replication, AWriteGoesOnWhereverAReplicaBreaksOff) {
  using enum FrameKind;
  ASSERT_OK(cluster_.Repartition({.cover = CoverKind::kMinCut}));
  Sabotage& sabotage = cluster_.sabotage("b");
  for (const FrameKind kind : {kPlace, kStage, kPrepare, kMeasure, kApply, kAmend, kStart}) {
    SCOPED_TRACE(static_cast<int>(kind));
    ASSERT_OK(cluster_.AwaitAllUp());
    sabotage.breaks_at = kind;
    ASSERT_OK(cluster_.DeleteOldestRing());
    ASSERT_OK(cluster_.LoadRing());
    EXPECT_EQ(sabotage.breaks_at, FrameKind{});
    EXPECT_OK(cluster_.CheckRings());
  }
  ExpectEveryReplicaWhole();
}

TEST_F(Replication, AFillThatBreaksOffStartsAgain) {
  for (const FrameKind kind : {FrameKind::kOutline, FrameKind::kBlocks}) {
    cluster_.WipeSlave("a");
    cluster_.sabotage("b").breaks_at = kind;
    ASSERT_OK(cluster_.StartSlaves({"a"}));
    ASSERT_OK(cluster_.AwaitAllUp());
    EXPECT_EQ(cluster_.sabotage("b").breaks_at, FrameKind{});
  }
  ExpectEveryReplicaWhole();
}

TEST_F(Replication, AWriteLeavesBehindAReplicaThatDoesNotAnswer) {
  cluster_.sabotage("c").ignores = FrameKind::kAmend;
  ASSERT_OK(cluster_.InsertRing());
  ExpectEveryReplicaWhole();
}

TEST_F(Replication, AQueryThatLosesAReplicaBeforeItsFirstRowRunsAgain) {
  for (int i = 0; i < 8; ++i)
    ASSERT_OK(cluster_.InsertRing());  // So that exchanges take several frames.
  for (const FrameKind kind : {FrameKind::kStart, FrameKind::kData, FrameKind::kLastData}) {
    ASSERT_OK(cluster_.AwaitAllUp());
    cluster_.sabotage("b").breaks_at = kind;
    // Queries may avoid the slave for a moment after the last break.
    EXPECT_TRUE(Eventually([&] {
      EXPECT_OK(cluster_.CheckRings());
      return cluster_.sabotage("b").breaks_at == FrameKind{};
    }));
  }
}

TEST_F(Replication, AQueryThatLosesAReplicaAfterItsFirstRowFails) {
  class Stopper final : public ResultSink {
   public:
    explicit Stopper(ShakyCluster& cluster) : cluster_(cluster) {}
    absl::Status Begin(const ResultHeader& /*header*/) override { return absl::OkStatus(); }
    absl::Status Boolean(bool /*value*/) override { return absl::OkStatus(); }
    absl::Status End() override { return absl::InternalError("a short result looked whole"); }
    absl::Status Rows(const ResultRows& /*rows*/) override {
      cluster_.StopSlave("b");
      return absl::OkStatus();
    }

   private:
    ShakyCluster& cluster_;
  };
  for (int i = 0; i < 8; ++i) ASSERT_OK(cluster_.InsertRing());
  Stopper sink(cluster_);
  Cancellation cancellation;
  EXPECT_THAT(cluster_.master().Query({.text = "SELECT * { ?s ?p ?o }"}, cancellation, sink),
              FailsWith(StatusCode::kUnavailable, "slave b"));
}

TEST_F(Replication, QueriesAvoidASlaveThatOnlyTheMasterCanReachUntilItIsBack) {
  const auto runs_on_b = [this] {
    Cancellation cancellation;
    const QueryRequest request = {
        .text = Cat(kPrefixes, "SELECT (COUNT(*) AS ?n) { ?a :next/:next ?b }")};
    return cluster_.master()
               .Explain(request, Insight::kProfile, cancellation)
               .value()
               .nodes[1]
               .address == "b";
  };
  cluster_.sabotage("b").isolated = true;
  ASSERT_OK(cluster_.StartSlaves({"b"}));
  ASSERT_OK(cluster_.AwaitAllUp());
  EXPECT_OK(cluster_.CheckRings());
  EXPECT_OK(cluster_.DeleteOldestRing());
  EXPECT_OK(cluster_.InsertRing());
  EXPECT_FALSE(runs_on_b());
  cluster_.sabotage("b").isolated = false;
  EXPECT_TRUE(Eventually(runs_on_b));
}

TEST_F(Replication, ASlaveThatHasDrainedGetsNoQuery) {
  cluster_.slave("a").Drain();
  cluster_.sabotage("a").breaks_at = FrameKind::kStart;
  EXPECT_OK(cluster_.CheckRings());
  EXPECT_EQ(cluster_.sabotage("a").breaks_at, FrameKind::kStart);
}

TEST_F(Replication, RandomOutagesLoseNothing) {
  std::mt19937 random(1);
  for (int round = 0; round < 25; ++round) {
    SCOPED_TRACE(round);
    const std::string& victim = names_[random() % names_.size()];
    random() % 3 == 0 ? cluster_.WipeSlave(victim) : cluster_.StopSlave(victim);
    const auto write = [&] {
      constexpr std::array kWrites = {&ShakyCluster::LoadRing, &ShakyCluster::InsertRing,
                                      &ShakyCluster::DeleteOldestRing};
      return (cluster_.*kWrites[random() % kWrites.size()])();
    };
    for (size_t count = random() % 4; count > 0; --count) ASSERT_OK(write());
    ASSERT_OK(cluster_.CheckRings());
    ASSERT_OK(cluster_.StartSlaves({victim}));
    if (random() % 5 == 0) {
      ASSERT_OK(cluster_.StartMaster(names_));
    }
    for (size_t count = random() % 4; count > 0; --count) ASSERT_OK(write());
    ASSERT_OK(cluster_.AwaitAllUp());
  }
  ExpectEveryReplicaWhole();
}

TEST_F(Replication, TheCountOfReplicasChangesOnlyByARepartition) {
  EXPECT_THAT(cluster_.StartMaster(names_, 3),
              FailsWith(StatusCode::kFailedPrecondition, "atoll repartition"));
  EXPECT_THAT(cluster_.StartMaster(names_, 4), FailsWith(StatusCode::kInvalidArgument, "1 to 3"));
  ASSERT_OK(cluster_.StartMaster(names_));
  EXPECT_EQ(cluster_.master().GetStatus().value().replicas, 2U);
}

TEST_F(Replication, ASlaveRefusesAMasterOfAnotherProtocol) {
  class Deaf final : public LinkHandler {
    void OnFrame(const std::shared_ptr<Link>& /*link*/, Frame /*frame*/) override {}
    void OnClosed(const std::shared_ptr<Link>& /*link*/, const absl::Status& /*reason*/) override {}
  } deaf;
  node::Hello hello;
  hello.set_protocol(kProtocolVersion + 1);
  hello.set_release("99.0");
  const auto transport = cluster_.MakeTransport();
  EXPECT_THAT(
      transport->Dial("a", deaf)->Call(FrameKind::kHello, hello.SerializeAsString())->Wait(),
      FailsWith(StatusCode::kFailedPrecondition,
                Cat("the master is Atoll 99.0 with protocol ", kProtocolVersion + 1)));
  transport->Stop();
  EXPECT_TRUE(StatusOf(0).up);
}

}  // namespace
}  // namespace atl::test
