// Streaming, flow control, timeouts and cancellation. Most queries here could never finish, so a
// process that falls idle shows that their work was held back or stopped.

#include <gtest/gtest.h>

#include <atomic>
#include <list>
#include <string>
#include <thread>
#include <tuple>

#include "absl/synchronization/notification.h"
#include "common/base/status.h"
#include "tests/cluster/conditions.h"
#include "tests/cluster/test_cluster.h"
#include "tests/support/status_matchers.h"

namespace atl::test {
namespace {

constexpr size_t kItems = 4800;
constexpr size_t kShelves = 16;
constexpr size_t kPerShelf = kItems / kShelves;

// Each has about 10^11 solutions, from three parts, so that no join needs two large inputs. The
// second sends solutions between slaves.
constexpr std::string_view kCrossProduct = "?a :size ?x . ?b :size ?y . ?c :size ?z .";
constexpr std::string_view kHallMates =
    "?a :in ?hall . ?b :in ?hall . ?c :in ?hall . "
    "?a :next ?d . ?d :size ?x . ?b :next ?e . ?e :size ?y . ?c :size ?z .";

// It needs every solution, and so yields no row.
constexpr std::string_view kNeverTrue = "FILTER(STRLEN(STR(?x * ?y + ?z)) = 99)";

QueryRequest Request(std::string_view text) { return {.text = Cat(kPrefixes, text)}; }
QueryRequest SelectAll(std::string_view pattern) {
  return Request(Cat("SELECT * {", pattern, "}"));
}

std::vector<QueryRequest> SilentEndlessQueries() {
  return {
      SelectAll(Cat(kCrossProduct, kNeverTrue)),
      Request(Cat("ASK {", kCrossProduct, kNeverTrue, "}")),
      Request(Cat("SELECT (SUM(?x * ?y / ?z) AS ?sum) {", kCrossProduct, "}")),
      Request(Cat("SELECT * {", kCrossProduct, "} ORDER BY (?x * ?y - ?z) LIMIT 1")),
      SelectAll(Cat("?i :on :shelf0 FILTER EXISTS {", kCrossProduct, kNeverTrue, "}")),
      SelectAll(Cat("?a :next+ ?b . ?b :next+ ?c .", kCrossProduct, kNeverTrue)),
  };
}

// Runs a query on a thread of its own, and counts its rows. It stalls at the first, until resumed.
class Client : private ResultSink {
 public:
  Client(Service& service, const QueryRequest& request)
      : thread_([this, &service, request] {
          status_ = service.Query(request, cancellation_, *this);
        }) {}

  ~Client() override {
    if (thread_.joinable()) Cancel().IgnoreError();
  }

  bool AwaitBegin() { return begun_.WaitForNotificationWithTimeout(kPatience); }
  bool AwaitRows(size_t count) {
    return Eventually([&] { return rows_ >= count; });
  }
  void Resume() {
    if (!resumed_.HasBeenNotified()) resumed_.Notify();
  }

  absl::Status Finish() {
    Resume();
    thread_.join();
    return status_;
  }

  absl::Status Cancel() {
    cancellation_.Cancel(absl::CancelledError("the client left"));
    return Finish();
  }

  size_t rows() const { return rows_; }
  bool ended() const { return ended_; }

 private:
  absl::Status Begin(const ResultHeader& /*header*/) override {
    begun_.Notify();
    return absl::OkStatus();
  }

  absl::Status Rows(const ResultRows& rows) override {
    for (size_t i = 0; i < rows.size; ++i) rows_ += rows.repeats.empty() ? 1 : rows.repeats[i];
    resumed_.WaitForNotification();
    return absl::OkStatus();
  }

  absl::Status Boolean(bool /*value*/) override { return absl::OkStatus(); }

  absl::Status End() override {
    ended_ = true;
    return absl::OkStatus();
  }

  Cancellation cancellation_;
  absl::Notification begun_;
  absl::Notification resumed_;
  std::atomic<size_t> rows_ = 0;
  std::atomic<bool> ended_ = false;
  absl::Status status_;
  std::thread thread_;
};

// The parameters are the transport, and whether batches and credit windows are tiny.
class Flow : public ::testing::TestWithParam<std::tuple<Transport, bool>> {
 protected:
  void SetUp() override {
    ClusterOptions options{.transport = std::get<0>(GetParam())};
    if (std::get<1>(GetParam())) options.master.tuning = {.batch_rows = 16, .credit_window = 1};
    Start(options);
  }

  void Start(const ClusterOptions& options) {
    std::string data;
    for (size_t i = 0; i < kItems; ++i) {
      data += Cat(":item", i, " :size ", i + 1, " ; :on :shelf", i % kShelves, " ; :in :hall",
                  i % 2, " ; :next :item", (i + 1) % kItems, " .\n");
    }
    ASSERT_OK_AND_ASSIGN(cluster_, TestCluster::Start(options, {{.documents = {TriG(data)}}}));
  }

  Service& service() { return cluster_->service(); }

  void ExpectAJoinToWork() {
    ASSERT_OK_AND_ASSIGN(const Answer answer,
                         cluster_->Query(SelectAll("?a :on :shelf1 ; :next ?b . ?b :size ?n")));
    EXPECT_EQ(answer.rows.size(), kPerShelf);
  }

  std::unique_ptr<TestCluster> cluster_;
};

TEST_P(Flow, FirstRowsArriveBeforeTheLastAreFound) {
  for (const std::string_view pattern : {kCrossProduct, kHallMates}) {
    Client client(service(), SelectAll(pattern));
    client.Resume();
    ASSERT_TRUE(client.AwaitRows(10'000)) << pattern;
    EXPECT_THAT(client.Cancel(), FailsWith(absl::StatusCode::kCancelled, "the client left"));
    EXPECT_FALSE(client.ended());
    ASSERT_TRUE(EventuallyIdle()) << pattern;
  }
}

TEST_P(Flow, LimitAndAskStopAtTheirAnswer) {
  ASSERT_OK_AND_ASSIGN(const Answer limited,
                       cluster_->Query(Request(Cat("SELECT * {", kCrossProduct, "} LIMIT 7"))));
  EXPECT_EQ(limited.rows.size(), 7);
  ASSERT_OK_AND_ASSIGN(
      const Answer asked,
      cluster_->Query(Request(Cat("ASK {", kCrossProduct, "FILTER(?x + ?y + ?z > 0) }"))));
  EXPECT_TRUE(asked.boolean);
  EXPECT_TRUE(EventuallyIdle());
}

TEST_P(Flow, AStalledClientPausesItsQueryInBoundedMemory) {
  constexpr size_t kAllowance = size_t{64} << 20;
  ExpectAJoinToWork();
  for (const std::string_view pattern : {kCrossProduct, kHallMates}) {
    const size_t before = HeldBytes();
    Client client(service(), SelectAll(pattern));
    ASSERT_TRUE(client.AwaitRows(1)) << pattern;
    ASSERT_TRUE(EventuallyIdle()) << pattern;
    EXPECT_LT(HeldBytes(), before + kAllowance) << pattern;
  }
}

TEST_P(Flow, StalledClientsHoldUpNoOtherQueryOrLoad) {
  // More of them than a node has worker threads.
  std::list<Client> stalled;
  for (size_t i = 0; i < std::thread::hardware_concurrency() + 4; ++i) {
    stalled.emplace_back(service(), SelectAll(i % 2 == 0 ? kHallMates : kCrossProduct));
    ASSERT_TRUE(stalled.back().AwaitRows(1));
  }
  ExpectAJoinToWork();
  ASSERT_OK_AND_ASSIGN(const LoadSummary loaded,
                       cluster_->Load({.documents = {TriG(":shelf1 :near :door .")}}));
  EXPECT_EQ(loaded.added, 1);
}

TEST_P(Flow, AResumedClientGetsEveryRowOfItsOwnSnapshot) {
  Client client(service(),
                SelectAll("?a :on :shelf2 ; :next ?b . ?b :on ?s . ?c :on ?s ; :size ?n"));
  ASSERT_TRUE(client.AwaitRows(1));
  ASSERT_TRUE(EventuallyIdle());
  ASSERT_OK(cluster_->Load({.documents = {TriG(":late :on :shelf3 ; :size 0 .")}}));
  EXPECT_OK(client.Finish());
  EXPECT_EQ(client.rows(), kPerShelf * kPerShelf);
  EXPECT_TRUE(client.ended());
}

TEST_P(Flow, ALargeResultComesWhole) {
  Start({.transport = std::get<0>(GetParam())});  // Tiny batches would only make it slow.
  Client client(service(), SelectAll("?a :on :shelf0 . ?b :size ?y"));
  EXPECT_OK(client.Finish());
  EXPECT_EQ(client.rows(), kPerShelf * kItems);
  EXPECT_TRUE(client.ended());
}

TEST_P(Flow, AFailingSinkStopsTheQuery) {
  class FullDisk : public AnswerCollector {
    absl::Status Rows(const ResultRows& /*rows*/) override {
      return absl::DataLossError("the disk is full");
    }
  } sink;
  Cancellation cancellation;
  EXPECT_THAT(service().Query(SelectAll(kHallMates), cancellation, sink),
              FailsWith(absl::StatusCode::kDataLoss, "the disk is full"));
  EXPECT_TRUE(EventuallyIdle());
}

TEST_P(Flow, CancellationEndsWorkThatYieldsNoRows) {
  for (const QueryRequest& request : SilentEndlessQueries()) {
    SCOPED_TRACE(request.text);
    Client client(service(), request);
    ASSERT_TRUE(client.AwaitBegin());
    ExpectAJoinToWork();
    EXPECT_THAT(client.Cancel(), FailsWith(absl::StatusCode::kCancelled, ""));
    ASSERT_TRUE(EventuallyIdle());
  }
}

TEST_P(Flow, ATimeoutEndsWorkThatYieldsNoRows) {
  for (QueryRequest request : SilentEndlessQueries()) {
    SCOPED_TRACE(request.text);
    request.timeout = absl::Milliseconds(50);
    EXPECT_THAT(cluster_->Query(request), FailsWith(absl::StatusCode::kDeadlineExceeded, ""));
    ASSERT_TRUE(EventuallyIdle());
  }
  ExpectAJoinToWork();
}

TEST_P(Flow, TheServersTimeoutAppliesWhenItIsTheShorter) {
  Start(
      {.transport = std::get<0>(GetParam()), .master = {.query_timeout = absl::Milliseconds(50)}});
  Client client(service(), SelectAll(kCrossProduct));
  EXPECT_THAT(client.Finish(), FailsWith(absl::StatusCode::kDeadlineExceeded, ""));
  EXPECT_FALSE(client.ended());
  EXPECT_TRUE(EventuallyIdle());
}

std::string NameOf(const ::testing::TestParamInfo<Flow::ParamType>& info) {
  const auto [transport, tiny] = info.param;
  return Cat(transport == Transport::kGrpc ? "Grpc" : "Embedded", tiny ? "Tiny" : "Default");
}

INSTANTIATE_TEST_SUITE_P(Cluster, Flow,
                         ::testing::Combine(::testing::Values(Transport::kEmbedded,
                                                              Transport::kGrpc),
                                            ::testing::Bool()),
                         NameOf);

}  // namespace
}  // namespace atl::test
