#include "common/net/transport.h"

#include "absl/synchronization/notification.h"
#include "tests/support/status_matchers.h"

namespace atl {
namespace {

// Answers each call with its body, and records the other frames.
class Echo final : public LinkHandler {
 public:
  void OnFrame(const std::shared_ptr<Link>& link, Frame frame) override {
    if (frame.kind == FrameKind::kStage) return link->Reply(frame.id, frame.body);
    if (frame.kind == FrameKind::kApply) return link->Reply(frame.id, absl::DataLossError("no"));
    if (frame.kind == FrameKind::kData) heard.push_back(frame.id);
  }
  void OnClosed(const std::shared_ptr<Link>& /*link*/, const absl::Status& reason) override {
    closed.Finish(reason);
  }

  std::vector<uint64_t> heard;
  Completion closed;
};

class TransportTest : public testing::TestWithParam<bool> {
 protected:
  void SetUp() override {
    ASSERT_OK_AND_ASSIGN(const int port, server_->Listen("127.0.0.1:0", far_));
    address_ = Cat("127.0.0.1:", port);
  }
  void TearDown() override {
    client_->Stop();
    server_->Stop();
  }

  std::unique_ptr<Transport> Make() {
    return GetParam() ? MakeGrpcTransport() : network_.MakeTransport();
  }

  Echo near_;
  Echo far_;
  LocalNetwork network_;
  std::unique_ptr<Transport> server_ = Make();
  std::unique_ptr<Transport> client_ = Make();
  std::string address_;
};

TEST_P(TransportTest, FramesKeepTheirOrderAndCallsTheirAnswers) {
  const std::shared_ptr<Link> link = client_->Dial(address_, near_);
  std::vector<uint64_t> sent;
  for (uint64_t id = 0; id < 2000; ++id) {
    link->Queue(
        {.kind = FrameKind::kData, .id = sent.emplace_back(id), .body = std::string(id, 'x')});
    if (id % 7 == 0) link->Flush();
  }
  const std::string large(9 << 20, 'y');
  EXPECT_TRUE(link->Call(FrameKind::kStage, large)->Wait().value_or("") == large);
  EXPECT_EQ(link->Call(FrameKind::kApply, "")->Wait().status(), absl::DataLossError("no"));
  EXPECT_EQ(far_.heard, sent);
}

TEST_P(TransportTest, ANodeThatStopsFailsCallsAndLaterDials) {
  const std::shared_ptr<Link> link = client_->Dial(address_, near_);
  ASSERT_OK(link->Call(FrameKind::kStage, "")->Wait());
  const std::shared_ptr<PendingReply> unanswered = link->Call(FrameKind::kPrepare, "");
  server_->Stop();
  EXPECT_TRUE(absl::IsUnavailable(unanswered->Wait().status()));
  EXPECT_TRUE(absl::IsUnavailable(near_.closed.Wait()));
  EXPECT_TRUE(absl::IsUnavailable(link->Call(FrameKind::kStage, "")->Wait().status()));
  EXPECT_TRUE(absl::IsUnavailable(
      client_->Dial(address_, near_)->Call(FrameKind::kStage, "")->Wait().status()));
}

INSTANTIATE_TEST_SUITE_P(Both, TransportTest, testing::Bool(),
                         [](const auto& test) { return test.param ? "Grpc" : "Local"; });

// Expects nothing. It answers kStage from a task, which for kPrepare first holds its thread.
class Worker final : public LinkHandler {
 public:
  void OnFrame(const std::shared_ptr<Link>& link, Frame frame) override {
    if (frame.kind == FrameKind::kData) return;
    EXPECT_OK(scheduler_.Spawn([this, link, frame = std::move(frame)] {
      if (frame.kind == FrameKind::kPrepare) {
        holding.Notify();
        release.WaitForNotification();
      }
      link->Reply(frame.id, frame.body);
    }));
  }
  void OnClosed(const std::shared_ptr<Link>& /*link*/, const absl::Status& /*reason*/) override {}
  bool Expects(const Link& /*link*/) override { return false; }

  absl::Notification holding;
  absl::Notification release;

 private:
  Scheduler scheduler_{2, Scheduler::Tasks::kShared};
};

class PollingTest : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_OK_AND_ASSIGN(const int port, server_->Listen("127.0.0.1:0", far_));
    link_ = client_->Dial(Cat("127.0.0.1:", port), near_);
    ExpectAnswer();
  }

  void ExpectAnswer() { EXPECT_EQ(link_->Call(FrameKind::kStage, "x")->Wait().value_or(""), "x"); }

  Worker near_;
  Worker far_;
  std::unique_ptr<Transport> server_ = MakeGrpcTransport();
  std::unique_ptr<Transport> client_ = MakeGrpcTransport();
  std::shared_ptr<Link> link_;
};

TEST_F(PollingTest, ATaskThatHoldsThePollingThreadDoesNotStopTheLink) {
  const std::shared_ptr<PendingReply> held = link_->Call(FrameKind::kPrepare, "");
  far_.holding.WaitForNotification();
  for (int call = 0; call < 20; ++call) ExpectAnswer();
  far_.release.Notify();
  EXPECT_OK(held->Wait());
}

TEST_F(PollingTest, FramesThatAreNotExpectedStillArrive) {
  for (int call = 0; call < 20; ++call) {
    link_->Send({.kind = FrameKind::kData});
    ExpectAnswer();
  }
}

TEST_F(PollingTest, ThreadsThatAttendAndThreadsThatDoNotAllGetTheirAnswers) {
  const auto call = [this](bool attends) {
    for (int round = 0; round < 300; ++round) {
      const bool attending = attends && client_->Attend();
      const std::shared_ptr<PendingReply> reply = link_->Call(FrameKind::kStage, "");
      if (attending) client_->ReceiveUntil([&] { return reply->ArrivesWithin({}); });
      EXPECT_OK(reply->Wait());
      if (attending) client_->Leave();
    }
  };
  call(true);
  const std::jthread attending(call, true);
  const std::jthread plain(call, false);
  call(true);
}

TEST(GrpcTransportTest, TwoServersCannotShareAPort) {
  Echo handler;
  const std::unique_ptr<Transport> first = MakeGrpcTransport();
  ASSERT_OK_AND_ASSIGN(const int port, first->Listen("127.0.0.1:0", handler));
  EXPECT_THAT(MakeGrpcTransport()->Listen(Cat("127.0.0.1:", port), handler),
              FailsWith(absl::StatusCode::kFailedPrecondition, "in use"));
}

}  // namespace
}  // namespace atl
