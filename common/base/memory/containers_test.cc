#include <gtest/gtest.h>

#include <random>

#include "common/base/memory/clock_cache.h"
#include "common/base/memory/distinct_sketch.h"
#include "common/base/memory/memory_budget.h"
#include "common/base/memory/radix_sort.h"

namespace atl {
namespace {

TEST(RadixSortTest, AgreesWithAStableSort) {
  std::mt19937_64 random(1);
  using Item = std::pair<uint64_t, size_t>;
  for (int round = 0; round < 100; ++round) {
    uint64_t mask = random();
    for (int thinning = round % 4; thinning > 0; --thinning) mask &= random();
    RawVector<Item> items(random() % 2000);
    for (size_t i = 0; i < items.size(); ++i) items[i] = {random() & mask, i};
    RawVector<Item> expected = items;
    std::ranges::sort(expected);
    RawVector<Item> scratch;
    RadixSort(items, scratch, [](const Item& item) { return item.first; });
    ASSERT_EQ(items, expected) << "round " << round;
  }
}

TEST(ClockCacheTest, StaysWithinItsSizeAndKeepsWhatIsUsed) {
  ClockCache<uint64_t> cache(10'000);
  for (uint64_t key = 0; key < 100; ++key) {
    cache.Insert(key, std::make_shared<uint64_t>(key), 1000);
    ASSERT_NE(cache.Find(0), nullptr) << key;
  }
  int kept = 0;
  for (uint64_t key = 0; key < 100; ++key) kept += cache.Find(key) ? 1 : 0;
  EXPECT_LE(kept, 10);
}

TEST(ClockCacheTest, ARepeatedScanOfATenthMoreThanFitsMostlyHits) {
  constexpr uint64_t kKeys = 1100;
  ClockCache<uint64_t> cache(1000 * 1128);
  uint64_t hits = 0;
  for (int pass = 0; pass < 10; ++pass) {
    hits = 0;
    for (uint64_t key = 0; key < kKeys; ++key) {
      if (cache.Find(key)) {
        ++hits;
      } else {
        cache.Insert(key, std::make_shared<uint64_t>(key), 1000);
      }
    }
  }
  EXPECT_GT(hits, kKeys / 2);
}

TEST(DistinctSketchTest, MergedSketchesCountSharedNumbersOnce) {
  for (const uint64_t count : {10, 1000, 100'000}) {
    DistinctSketch left;
    DistinctSketch right;
    for (uint64_t number = 0; number < count * 2 / 3; ++number) left.Add(number);
    for (uint64_t number = count / 3; number < count; ++number) right.Add(number);
    left.Merge(right.bytes());
    EXPECT_NEAR(left.Estimate() / static_cast<double>(count), 1, 0.2) << count;
  }
}

TEST(MemoryBudgetTest, RefusesWhatOthersHoldUntilTheyReturnIt) {
  MemoryBudget budget(100 << 20);
  Reservation second(budget);
  {
    Reservation first(budget);
    ASSERT_TRUE(first.Resize(100 << 20));
    EXPECT_FALSE(second.Resize(40 << 20));
    EXPECT_TRUE(second.Resize(1000)) << "a little is always granted";
  }
  EXPECT_TRUE(second.Resize(40 << 20));
  EXPECT_EQ(budget.used(), size_t{40} << 20);
}

}  // namespace
}  // namespace atl
