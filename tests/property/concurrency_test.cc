// Clients that write at once share transactions, new terms and pages. Each has a graph of its own,
// so a reference store of its own says what it must see, whatever the others do. The environment
// can set ATOLL_PROPERTY_SEED and ATOLL_PROPERTY_ROUNDS. A seed decides the requests, not their
// timing.

#include <gtest/gtest.h>

#include <functional>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "tests/property/scenario.h"
#include "tests/property/settings.h"
#include "tests/property/words.h"
#include "tests/reference/reference.h"
#include "tests/support/status_matchers.h"

namespace atl::test {
namespace {

constexpr size_t kClients = 6;
constexpr size_t kRequestsPerClient = 40;

// Leaves its first rows unread until `interruption` returns.
class InterruptedCollector : public AnswerCollector {
 public:
  explicit InterruptedCollector(std::function<void()> interruption)
      : interruption_(std::move(interruption)) {}

  absl::Status Rows(const ResultRows& rows) override {
    if (interruption_) std::exchange(interruption_, nullptr)();
    return AnswerCollector::Rows(rows);
  }

 private:
  std::function<void()> interruption_;
};

class Client {
 public:
  Client(TestCluster& cluster, uint64_t seed, std::span<const Fact> pool)
      : cluster_(cluster), random_(seed), pool_(pool), iri_(Cat("urn:client:", seed)) {}

  void Run() {
    while (requests_ < kRequestsPerClient && !testing::Test::HasFailure()) {
      if (random_.Percent(60)) {
        Write();
      } else {
        ExpectOwnGraph(/*writes_meanwhile=*/random_.OneOf<size_t>({0, 0, 1, 4}));
      }
    }
  }

  void ExpectOwnGraph(size_t writes_meanwhile) {
    const Expectation expected{.answer = store_.Dump(GraphSet::Only(iri_))};
    InterruptedCollector collector([&] {
      for (size_t i = 0; i < writes_meanwhile; ++i) Write();
    });
    Cancellation cancellation;
    ASSERT_OK(cluster_.service().Dump({GraphSet::Only(iri_)}, cancellation, collector));
    ASSERT_OK_AND_ASSIGN(const Answer actual, collector.Take());
    EXPECT_EQ(Difference(expected, actual), "") << transcript_;
  }

 private:
  void Write() {
    ++requests_;
    const std::string text =
        Repeated(random_.OneOf<size_t>({1, 1, 1, 2, 3}), ";", [&] { return Operation(); });
    transcript_ += text + "\n";
    const UpdateRequest request{{.text = Prologue() + text}};
    const absl::StatusOr<UpdateSummary> expected = reference::Update(store_, request);
    const absl::StatusOr<UpdateSummary> actual = cluster_.Update(request);
    ASSERT_FALSE(absl::IsInvalidArgument(expected.status())) << expected.status();
    ASSERT_EQ(actual.status().code(), expected.status().code()) << actual.status() << transcript_;
    if (!expected.ok()) return;
    EXPECT_EQ(actual->removed, expected->removed) << transcript_;
    EXPECT_EQ(actual->added, expected->added) << transcript_;
  }

  std::string Operation() {
    const std::string graph = Cat("GRAPH <", iri_, ">");
    const size_t draw = random_.Below(100);
    if (draw < 40) return Words({"INSERT DATA {", graph, "{", Triples(), "} }"});
    if (draw < 55) return Words({"DELETE DATA {", graph, "{", Triples(), "} }"});
    const std::string pattern = Cat("{ ?s ", random_.OneOf(pool_).predicate, " ?o }");
    if (draw < 65) return Words({"DELETE WHERE {", graph, pattern, "}"});
    if (draw < 80) {
      return Cat("WITH <", iri_, "> DELETE ", pattern, " INSERT { ?s :label ?text } WHERE { ",
                 pattern, " BIND ( CONCAT ( 'was ', STR ( ?o ) ) AS ?text ) }");
    }
    return random_.OneOf({"CLEAR ", "CREATE ", "CREATE ", "COPY :absent TO "}) + graph;
  }

  // The clients come to the same fresh terms at about the same time.
  std::string Triples() {
    return Repeated(random_.OneOf<size_t>({1, 1, 2, 4, 15}), ".", [&] {
      const Fact fact = random_.OneOf(pool_);
      const bool fresh = random_.Percent(30);
      return Words(
          {fact.subject, fact.predicate, fresh ? Cat("'fresh", requests_ / 2, "'") : fact.object});
    });
  }

  TestCluster& cluster_;
  Random random_;
  std::span<const Fact> pool_;
  std::string iri_;
  reference::Store store_;
  size_t requests_ = 0;
  std::string transcript_ = "\nafter these requests:\n";
};

void RunRound(uint64_t seed) {
  Random random(seed);
  const ClusterOptions options = RandomClusterOptions(random);
  std::vector<Fact> pool = RandomFacts(random, 40);
  std::erase_if(pool, std::mem_fn(&Fact::has_blank_node));
  const std::string trace = Cat("ATOLL_PROPERTY_SEED=", seed, ", ", ToString(options));
  SCOPED_TRACE(trace);
  const TextDocument first{.info = {.name = "data.trig"}, .text = Prologue() + ToString(pool)};
  ASSERT_OK_AND_ASSIGN(const auto cluster, TestCluster::Start(options, {{.documents = {first}}}));

  std::vector<Client> clients;
  clients.reserve(kClients);
  std::vector<std::thread> threads;
  for (size_t i = 0; i < kClients; ++i) {
    threads.emplace_back([&, client = &clients.emplace_back(*cluster, seed * kClients + i, pool)] {
      SCOPED_TRACE(trace);
      client->Run();
    });
  }
  for (std::thread& thread : threads) thread.join();
  ASSERT_OK(cluster->Restart(/*slaves_first=*/true));
  for (Client& client : clients) client.ExpectOwnGraph(/*writes_meanwhile=*/0);
}

TEST(Concurrency, EachClientSeesItsOwnWritesAndEachDumpOneVersion) {
  const size_t first = Setting("ATOLL_PROPERTY_SEED", 1);
  const size_t rounds = Setting("ATOLL_PROPERTY_ROUNDS", 8);
  for (size_t seed = first; seed < first + rounds && !HasFailure(); ++seed) RunRound(seed);
}

}  // namespace
}  // namespace atl::test
