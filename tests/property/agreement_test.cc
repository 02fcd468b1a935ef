// Compares clusters with the reference evaluator on random data and queries. The work comes in
// rounds: one seed decides a cluster, its data and its queries. The environment can set
//
//   ATOLL_PROPERTY_QUERIES   how many queries each test compares, over all shards
//   ATOLL_PROPERTY_SEED      the first round's seed; each later round adds one
//   ATOLL_PROPERTY_SHARD     "2/4" runs the second of each four rounds
//   ATOLL_PROPERTY_FAILURES  how many failures to shrink and report before stopping (1)
//   ATOLL_PROPERTY_SPARE     the percentage of clusters with a restless space optimiser (30)
//   ATOLL_PROPERTY_TRACE     1 prints each query before it runs, to find one that crashes

#include <gtest/gtest.h>

#include <algorithm>
#include <iostream>
#include <map>
#include <string>
#include <utility>

#include "absl/strings/str_split.h"
#include "tests/property/query_writer.h"
#include "tests/property/settings.h"
#include "tests/property/shrink.h"
#include "tests/property/trial.h"
#include "tests/support/status_matchers.h"

namespace atl::test {
namespace {

constexpr size_t kQueriesPerRound = 180;

// Most queries with an empty answer are skipped: they would show little.
constexpr size_t kEmptyAnswersSkippedPercent = 65;

class Agreement : public ::testing::Test {
 protected:
  using QueryWriter = std::string (*)(Random&, std::span<const Fact>, bool);

  void Compare(QueryWriter write_query, size_t default_queries) {
    write_query_ = write_query;
    const std::pair<std::string, std::string> shard_of =
        absl::StrSplit(Environment("ATOLL_PROPERTY_SHARD", "1/1"), '/');
    const size_t shard = Number(shard_of.first);
    const size_t shards = Number(shard_of.second);
    ASSERT_TRUE(shard >= 1 && shard <= shards) << "ATOLL_PROPERTY_SHARD is to be like 2/4";
    const size_t wanted =
        (Setting("ATOLL_PROPERTY_QUERIES", default_queries) + shards - 1) / shards;
    for (seed_ = Setting("ATOLL_PROPERTY_SEED", 1) + shard - 1; agreed() < wanted && !Done();
         seed_ += shards) {
      RunRound();
    }
    const size_t with_answer = counts_[Verdict::Kind::kAgreed];
    const size_t too_large = counts_[Verdict::Kind::kTooLarge];
    const size_t undetermined = counts_[Verdict::Kind::kUndetermined];
    std::cout << agreed() << " queries agreed, " << with_answer << " of them on an answer that is "
              << "not empty. Skipped: " << too_large << " too large, " << undetermined
              << " undetermined.\n";
    if (HasFailure()) return;
    EXPECT_GT(with_answer, agreed() / 2);
    EXPECT_LT(undetermined, agreed() / 10);
  }

 private:
  size_t agreed() {
    return counts_[Verdict::Kind::kAgreed] + counts_[Verdict::Kind::kAgreedOnNothing];
  }
  bool Done() const { return HasFatalFailure() || failures_ >= most_failures_; }

  // Queries run between the loads too, so that whatever the nodes cache must follow.
  void RunRound() {
    Random random(seed_);
    const Scenario whole = RandomScenario(random);
    const std::vector<Delivery> deliveries = Deliveries(whole.facts);
    SCOPED_TRACE(Cat("ATOLL_PROPERTY_SEED=", seed_, ", ", ToString(whole.options)));
    ASSERT_OK_AND_ASSIGN(Trial trial, Trial::Start(whole.options));
    Scenario loaded{.options = whole.options};
    for (const Delivery& delivery : deliveries) {
      ASSERT_OK(trial.Deliver(delivery));
      const size_t load = whole.facts[loaded.facts.size()].load;
      std::ranges::copy_if(whole.facts, std::back_inserter(loaded.facts),
                           [&](const Fact& fact) { return fact.load == load; });
      for (size_t i = 0; i < kQueriesPerRound / deliveries.size() && !Done(); ++i) {
        RunQuery(random, loaded, trial);
      }
    }
  }

  void RunQuery(Random& random, const Scenario& scenario, Trial& trial) {
    const std::string query =
        write_query_(random, scenario.facts, scenario.options.master.union_default_graph);
    if (trace_) std::cerr << "seed " << seed_ << ": " << query << '\n';
    const Verdict verdict = trial.Judge(query, random.Percent(kEmptyAnswersSkippedPercent));
    ++counts_[verdict.kind];
    ASSERT_NE(verdict.kind, Verdict::Kind::kInvalid) << query << '\n' << verdict.detail;
    if (verdict.kind != Verdict::Kind::kDiffered) return;
    ++failures_;
    ADD_FAILURE() << "before shrinking:\n"
                  << query << '\n'
                  << ToString(Shrink({scenario, query, verdict.detail}));
  }

  const size_t most_failures_ = Setting("ATOLL_PROPERTY_FAILURES", 1);
  const bool trace_ = Setting("ATOLL_PROPERTY_TRACE", 0) != 0;
  QueryWriter write_query_ = nullptr;
  uint64_t seed_ = 0;
  std::map<Verdict::Kind, size_t> counts_;
  size_t failures_ = 0;
};

TEST_F(Agreement, BasicGraphPatternsGiveTheReferenceAnswer) { Compare(RandomBasicQuery, 1200); }

TEST_F(Agreement, TheWholeAlgebraGivesTheReferenceAnswer) { Compare(RandomQuery, 2000); }

}  // namespace
}  // namespace atl::test
