// Compares clusters with the reference evaluator over random sequences of updates, loads, queries,
// dumps, repartitions and restarts. One seed decides a round: a cluster and its steps. The
// environment can set
//
//   ATOLL_PROPERTY_ROUNDS  how many rounds to run
//   ATOLL_PROPERTY_SEED    the first round's seed; each later round adds one
//   ATOLL_PROPERTY_TRACE   1 prints each step before it is taken, to find one that crashes

#include "tests/property/history.h"

#include <gtest/gtest.h>

#include <iostream>
#include <map>

#include "tests/property/settings.h"
#include "tests/property/shrink.h"
#include "tests/support/status_matchers.h"

namespace atl::test {
namespace {

constexpr size_t kStepsPerRound = 100;

using Tally = std::map<Verdict::Kind, size_t>;

void RunRound(uint64_t seed, Tally& updates) {
  Random random(seed);
  History history{.options = RandomClusterOptions(random)};
  const std::vector<Fact> pool = RandomFacts(random, random.OneOf<size_t>({8, 20, 40, 40, 120}));
  const bool trace = Setting("ATOLL_PROPERTY_TRACE", 0) != 0;
  SCOPED_TRACE(Cat("ATOLL_PROPERTY_SEED=", seed, ", ", ToString(history.options)));
  ASSERT_OK_AND_ASSIGN(Trial trial, Trial::Start(history.options));
  while (history.steps.size() < kStepsPerRound) {
    const bool fills = trial.store().statements().empty() && random.Percent(60);
    const Step& step =
        history.steps.emplace_back(fills ? RandomLoad(random, pool)
                                         : RandomStep(random, trial.store(), pool,
                                                      history.options.master.union_default_graph));
    if (trace) std::cerr << "seed " << seed << ' ' << ToString(step);
    const Verdict verdict = Take(step, trial);
    if (step.kind == Step::Kind::kUpdate) ++updates[verdict.kind];
    ASSERT_NE(verdict.kind, Verdict::Kind::kInvalid) << ToString(step) << verdict.detail;
    ASSERT_NE(verdict.kind, Verdict::Kind::kDiffered)
        << "before shrinking, at step " << history.steps.size() << ":\n"
        << ToString(step) << verdict.detail << Replay(Shrink(history));
  }
}

TEST(History, AnySequenceOfWritesLeavesWhatTheReferenceHolds) {
  const size_t first = Setting("ATOLL_PROPERTY_SEED", 1);
  const size_t rounds = Setting("ATOLL_PROPERTY_ROUNDS", 30);
  Tally updates;
  for (size_t seed = first; seed < first + rounds; ++seed)
    ASSERT_NO_FATAL_FAILURE(RunRound(seed, updates));

  const size_t changed = updates[Verdict::Kind::kAgreed];
  const size_t unchanged = updates[Verdict::Kind::kAgreedOnNothing];
  const size_t failed = updates[Verdict::Kind::kAgreedOnFailure];
  const size_t undetermined = updates[Verdict::Kind::kUndetermined];
  std::cout << "Updates that agreed: " << changed << " on a change, " << unchanged << " on none, "
            << failed << " on a failure. Skipped: " << updates[Verdict::Kind::kTooLarge]
            << " too large, " << undetermined << " undetermined.\n";
  EXPECT_GT(changed, unchanged + failed);
  EXPECT_GT(failed, 0);
  EXPECT_LT(undetermined, changed / 10);
}

}  // namespace
}  // namespace atl::test
