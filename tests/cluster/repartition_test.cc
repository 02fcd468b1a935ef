// A repartition keeps every statement, or fails and leaves the old layout whole.

#include "tests/cluster/conditions.h"
#include "tests/cluster/shaky_cluster.h"
#include "tests/support/status_matchers.h"

namespace atl::test {
namespace {

using absl::StatusCode;
using Phase = RepartitionProgress::Phase;

class Repartition : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_OK(cluster_.StartSlaves({"a", "b", "c", "d"}));
    ASSERT_OK(cluster_.StartMaster({"a", "b"}));
    ASSERT_OK(cluster_.LoadRing());
    ASSERT_OK(cluster_.LoadRing());
    ASSERT_OK(cluster_.InsertRing());
  }

  // Has the repartition call `act` when it comes to each phase.
  static RepartitionRequest AtEachPhase(RepartitionRequest request,
                                        std::function<void(Phase)> act) {
    request.progress = [act = std::move(act),
                        last = std::optional<Phase>()](const RepartitionProgress& now) mutable {
      if (std::exchange(last, now.phase) != now.phase) act(now.phase);
    };
    return request;
  }

  StoreStatus Status() { return cluster_.master().GetStatus().value(); }

  void ExpectReplicas(const std::map<std::string, size_t>& counts) {
    for (const auto& count : counts) {
      EXPECT_TRUE(Eventually([&] { return cluster_.CountReplicas(count.first) == count.second; }))
          << count.first;
    }
  }

  ShakyCluster cluster_;
};

TEST_F(Repartition, ChangesSlavesCoverAndReplicasAndFreesTheOldLayout) {
  ASSERT_OK(cluster_.Repartition(
      {.cover = CoverKind::kMinCut, .slaves = {"b", "c", "d"}, .replicas = 2}));
  EXPECT_OK(cluster_.CheckRings());
  EXPECT_EQ(Status().cover, CoverKind::kMinCut);
  EXPECT_EQ(Status().replicas, 2U);
  ExpectReplicas({{"a", 0}, {"b", 2}, {"c", 2}, {"d", 2}});
  ASSERT_OK(cluster_.LoadRing());
  ASSERT_OK(cluster_.Repartition({.slaves = {"a"}, .replicas = 1}));
  EXPECT_OK(cluster_.CheckRings());
  EXPECT_EQ(Status().cover, CoverKind::kMinCut);
  ExpectReplicas({{"a", 1}, {"b", 0}, {"c", 0}, {"d", 0}});
}

TEST_F(Repartition, KeepsTheWritesMadeInEachPhase) {
  std::vector<Phase> phases;
  ASSERT_OK(cluster_.Repartition(
      AtEachPhase({.cover = CoverKind::kHierarchical, .slaves = {"a", "b", "c"}}, [&](Phase phase) {
        phases.push_back(phase);
        EXPECT_EQ(Status().repartition.value().phase, phase);
        EXPECT_OK(cluster_.InsertRing());
        EXPECT_OK(cluster_.DeleteOldestRing());
        EXPECT_OK(cluster_.LoadRing());
        EXPECT_OK(cluster_.DeleteOldestRing());
        EXPECT_OK(cluster_.CheckRings());
      })));
  EXPECT_EQ(phases,
            (std::vector{Phase::kPlacing, Phase::kMoving, Phase::kIndexing, Phase::kCatchingUp}));
  EXPECT_FALSE(Status().repartition);
  EXPECT_OK(cluster_.CheckRings());
  ASSERT_OK(cluster_.LoadRing());
  ASSERT_OK(cluster_.StartMaster({"a", "b", "c"}));
  EXPECT_OK(cluster_.CheckRings());
}

TEST_F(Repartition, ABreakAnywhereLeavesTheOldLayout) {
  using enum FrameKind;
  for (const auto& [slave, kind] :
       {std::pair("c", kPlace), {"c", kStage}, {"c", kPrepare}, {"c", kMeasure}, {"a", kDiff}}) {
    cluster_.sabotage(slave).breaks_at = kind;
    EXPECT_THAT(cluster_.Repartition({.cover = CoverKind::kMinCut, .slaves = {"b", "c"}}),
                FailsWith(StatusCode::kUnavailable, Cat("slave ", slave)));
    EXPECT_EQ(Status().cover, CoverKind::kHash);
    EXPECT_OK(cluster_.InsertRing());
    EXPECT_OK(cluster_.CheckRings());
    ExpectReplicas({{"a", 1}, {"b", 1}, {"c", 0}});
  }
}

TEST_F(Repartition, ASlaveThatMissesTheSwitchMakesItWhenItReturns) {
  ASSERT_OK(cluster_.Repartition(AtEachPhase({.slaves = {"c", "d"}}, [&](Phase phase) {
    if (phase == Phase::kCatchingUp) cluster_.sabotage("c").breaks_at = FrameKind::kApply;
  })));
  EXPECT_OK(cluster_.CheckRings());
}

TEST_F(Repartition, WithReplicasItOutlivesTheLossOfASlave) {
  ASSERT_OK(cluster_.Repartition({.replicas = 2}));
  for (const Phase fatal :
       {Phase::kPlacing, Phase::kMoving, Phase::kIndexing, Phase::kCatchingUp}) {
    ASSERT_OK(cluster_.Repartition(AtEachPhase({.slaves = {"a", "b", "c"}}, [&](Phase phase) {
      if (phase != fatal) return;
      cluster_.StopSlave("a");
      EXPECT_OK(cluster_.InsertRing());
    })));
    EXPECT_OK(cluster_.CheckRings());
    ASSERT_OK(cluster_.StartSlaves({"a"}));
    ASSERT_OK(cluster_.AwaitAllUp());
    ExpectReplicas({{"a", 2}});
  }
  cluster_.StopSlave("b");
  EXPECT_OK(cluster_.CheckRings());
}

TEST_F(Repartition, CanBeCancelledAndRunsOneAtATime) {
  Cancellation cancellation;
  const RepartitionRequest request = AtEachPhase({.slaves = {"c"}}, [&](Phase phase) {
    EXPECT_THAT(cluster_.Repartition({}),
                FailsWith(StatusCode::kFailedPrecondition, "another repartition"));
    if (phase == Phase::kIndexing) cancellation.Cancel(absl::CancelledError("enough"));
  });
  EXPECT_THAT(cluster_.master().Repartition(request, cancellation),
              FailsWith(StatusCode::kCancelled, "enough"));
  EXPECT_OK(cluster_.CheckRings());
  ExpectReplicas({{"a", 1}, {"c", 0}});
}

TEST_F(Repartition, RefusesALayoutThatCannotBe) {
  EXPECT_THAT(cluster_.Repartition({.slaves = {"a", "a"}}),
              FailsWith(StatusCode::kInvalidArgument, "twice"));
  EXPECT_THAT(cluster_.Repartition({.replicas = 3}),
              FailsWith(StatusCode::kInvalidArgument, "1 to 2"));
  EXPECT_THAT(cluster_.Repartition({.slave_count = 3}),
              FailsWith(StatusCode::kInvalidArgument, "addresses"));
  EXPECT_THAT(cluster_.Repartition({.slaves = {"a", "absent"}}),
              FailsWith(StatusCode::kUnavailable, "slave absent"));
  EXPECT_OK(cluster_.CheckRings());
}

TEST_F(Repartition, AMasterStartedWithItsFormerOptionsUsesTheNewLayout) {
  ASSERT_OK(cluster_.Repartition({.slaves = {"c", "d"}, .replicas = 2}));
  ASSERT_OK(cluster_.Repartition({.slaves = {"b", "c", "d"}}));
  ASSERT_OK(cluster_.StartMaster({"a", "b"}, 1));
  EXPECT_EQ(Status().slaves.size(), 3U);
  EXPECT_OK(cluster_.CheckRings());
  EXPECT_THAT(cluster_.StartMaster({"a"}),
              FailsWith(StatusCode::kFailedPrecondition, "atoll repartition"));
}

TEST_F(Repartition, AnOldCopyOfTheMasterDeletesNothing) {
  const std::filesystem::path own = cluster_.FolderOf("master");
  const std::filesystem::path other = cluster_.FolderOf("other");
  ASSERT_OK(cluster_.Repartition({}));
  cluster_.StopMaster();
  std::filesystem::copy(own, other, std::filesystem::copy_options::recursive);
  ASSERT_OK(cluster_.StartMaster({"a", "b"}));
  ASSERT_OK(cluster_.Repartition({.replicas = 2}));
  const auto swap_masters = [&] {
    cluster_.StopMaster();
    std::filesystem::rename(own, cluster_.FolderOf("aside"));
    std::filesystem::rename(other, own);
    std::filesystem::rename(cluster_.FolderOf("aside"), other);
    return cluster_.StartMaster({"a", "b"});
  };
  ASSERT_OK(swap_masters());
  EXPECT_THAT(cluster_.CheckRings(), FailsWith(StatusCode::kUnavailable, "old copy"));
  EXPECT_FALSE(cluster_.Repartition({}).ok());
  ASSERT_OK(swap_masters());
  EXPECT_OK(cluster_.CheckRings());
}

}  // namespace
}  // namespace atl::test
