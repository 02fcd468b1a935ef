// What becomes of a write that waits behind a load.

#include <thread>

#include "absl/synchronization/notification.h"
#include "tests/cluster/conditions.h"
#include "tests/cluster/test_cluster.h"
#include "tests/support/status_matchers.h"

namespace atl::test {
namespace {

// Its load has the turn to write, and waits for its documents.
class WaitingWrite : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_OK_AND_ASSIGN(cluster_, TestCluster::Start({}));
    loader_ = std::thread([this] {
      const LoadRequest request = {
          .skip =
              [](const SkippedStatement&) { return absl::OkStatus(); },  // Nothing is read ahead.
          .next_document = [this]() -> absl::StatusOr<std::optional<Document>> {
            began_.Notify();
            may_end_.WaitForNotification();
            return std::nullopt;
          },
          .on_delaying = [this] { delaying_ = true; }};
      Cancellation cancellation;
      EXPECT_OK(cluster_->service().Load(request, cancellation));
    });
    began_.WaitForNotification();
  }

  void EndLoad() {
    may_end_.Notify();
    loader_.join();
  }

  uint64_t Triples() { return cluster_->service().GetStatus().value().triples; }

  static constexpr const char* kInsert = "INSERT DATA { <x:a> <x:b> <x:c> }";

  std::unique_ptr<TestCluster> cluster_;
  absl::Notification began_;
  absl::Notification may_end_;
  std::atomic<bool> delaying_ = false;
  std::thread loader_;
};

TEST_F(WaitingWrite, TheLoadHearsOfItAndItCommitsAfterwards) {
  EXPECT_OK(cluster_->Query({.text = "ASK { ?s ?p ?o }"}));
  EXPECT_FALSE(delaying_);
  std::thread updater([this] { EXPECT_OK(cluster_->Update({{.text = kInsert}})); });
  EXPECT_TRUE(Eventually([this] { return delaying_.load(); }));
  EXPECT_EQ(Triples(), 0U);
  EndLoad();
  updater.join();
  EXPECT_EQ(Triples(), 1U);
}

TEST_F(WaitingWrite, ItsTimeoutEndsItAndItLeavesNothing) {
  EXPECT_THAT(cluster_->Update({{.text = kInsert, .timeout = absl::Milliseconds(1)}}),
              FailsWith(absl::StatusCode::kDeadlineExceeded, "timeout"));
  EndLoad();
  EXPECT_EQ(Triples(), 0U);
}

}  // namespace
}  // namespace atl::test
