#include "master/api/guard/guard.h"

#include <thread>
#include <vector>

#include "master/api/guard/caller.h"
#include "tests/support/status_matchers.h"

namespace atl {
namespace {

class EmptyStore final : public Service {
  absl::Status Query(const QueryRequest& /*request*/, Cancellation& /*cancellation*/,
                     ResultSink& /*sink*/) override {
    return absl::OkStatus();
  }
  absl::StatusOr<LoadSummary> Load(const LoadRequest& /*request*/,
                                   Cancellation& /*cancellation*/) override {
    return LoadSummary();
  }
  absl::StatusOr<StoreStatus> GetStatus() override { return StoreStatus(); }
};

TEST(Guard, AnActionWithoutARuleIsRefusedEvenToAnAdmin) {
  EmptyStore store;
  ASSERT_OK_AND_ASSIGN(const Tokens tokens, Tokens::Parse("root admin 0123456789abcdef", "tokens"));
  for (const Tokens& known : {tokens, Tokens()}) {
    Guard guard(store, known);
    const Proof proof = {.authorization = "Bearer 0123456789abcdef"};
    EXPECT_OK(guard.Enter("GET /store", proof));
    for (const char* action : {"PATCH /store", "GET /new", "/atoll.v1.Admin/New"}) {
      EXPECT_THAT(guard.Enter(action, proof),
                  FailsWith(absl::StatusCode::kPermissionDenied, "no rule allows"));
    }
  }
}

TEST(Guard, ADrainCountsTheCallersThatRemain) {
  EmptyStore store;
  Guard guard(store);
  ASSERT_OK_AND_ASSIGN(auto caller, guard.Enter("GET /store", {}));
  EXPECT_EQ(guard.Drain(absl::ZeroDuration()), 1);
  EXPECT_THAT(guard.Enter("GET /store", {}), FailsWith(absl::StatusCode::kUnavailable, "stopping"));
  const std::jthread leaver([&] { caller.reset(); });
  EXPECT_EQ(guard.Drain(absl::Minutes(10)), 0);
}

TEST(Admission, TurnsComeInTheOrderOfArrival) {
  Admission admission({.running = 1, .wait = absl::InfiniteDuration()});
  Cancellation never;
  ASSERT_OK(admission.Enter(absl::InfiniteDuration(), never));
  std::vector<size_t> order;
  std::vector<std::jthread> waiters;
  for (size_t i = 0; i < 5; ++i) {
    waiters.emplace_back([&, i] {
      Cancellation own;
      ASSERT_OK(admission.Enter(absl::InfiniteDuration(), own));
      order.push_back(i);
      admission.Leave();
    });
    while (admission.counts().queued == i) std::this_thread::yield();
  }
  admission.Leave();
  waiters.clear();
  EXPECT_THAT(order, testing::ElementsAre(0, 1, 2, 3, 4));
  EXPECT_EQ(admission.counts().running, 0);
}

}  // namespace
}  // namespace atl
