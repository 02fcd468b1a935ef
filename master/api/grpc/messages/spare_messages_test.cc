#include "master/api/grpc/messages/spare_messages.h"

#include "master/api/grpc/messages/admin_messages.h"
#include "master/service/json.h"
#include "tests/support/status_matchers.h"

namespace atl::api {
namespace {

using Code = absl::StatusCode;

TEST(SpareMessages, ZeroIsToldFromNotGiven) {
  EXPECT_EQ(FromMessage(ToMessage(SpareSettings{.budget_bytes = 0}))->budget_bytes, 0U);
  EXPECT_EQ(FromMessage(ToMessage(SpareSettings{}))->budget_bytes, std::nullopt);
  EXPECT_EQ(FromMessage(ToMessage(SpareSettings{}))->kinds, std::nullopt);
  EXPECT_EQ(FromMessage(ToMessage(RepartitionRequest{.hops = 0}))->hops, 0U);
  EXPECT_EQ(FromMessage(ToMessage(RepartitionRequest{}))->hops, std::nullopt);
}

TEST(SpareMessages, ARequestOutOfRangeIsRefused) {
  v1::SetSpareSpaceRequest message;
  message.add_kinds(v1::SPARE_KIND_UNSPECIFIED);
  EXPECT_THAT(FromMessage(message), FailsWith(Code::kInvalidArgument, "is unknown"));
  EXPECT_THAT(FromMessage(ToMessage(RepartitionRequest{.hops = kMostHops + 1})),
              FailsWith(Code::kInvalidArgument, "from 0 to"));
}

TEST(SpareMessages, AStatusArrivesWholeWhateverItQuotes) {
  const SpareStatus status{
      .budget_bytes = 100,
      .used_bytes = 60,
      .kinds = 0b10100,
      .hops = 2,
      .settled = false,
      .built = 5,
      .evicted = 3,
      .retired = 1,
      .saved_seconds = 1.5,
      .structures = {{7, SpareKind::kStatistics, "cut \xc3", 60, 9, 0.5, true}}};
  v1::SpareStatus received;
  ASSERT_TRUE(received.ParseFromString(ToMessage(status).SerializeAsString()));
  EXPECT_EQ(received.structures(0).kind(), v1::SPARE_KIND_STATISTICS);
  EXPECT_EQ(SpareAsJson(FromMessage(received)), SpareAsJson(status));
}

}  // namespace
}  // namespace atl::api
