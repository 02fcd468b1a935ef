#include "common/exec/operators/dense_keys.h"

#include <gtest/gtest.h>

#include <random>
#include <set>

#include "common/exec/operators/row_table.h"

namespace atl {
namespace {

TEST(DenseKeysTest, NumbersKeysByRankAndFindsNoOthers) {
  std::mt19937 random(1);
  for (const uint64_t base : {uint64_t{0}, uint64_t{1000}, ~uint64_t{0} - 299}) {
    Column keys(50);
    for (TermId& key : keys) key = TermId{base + random() % 300};
    const std::set<TermId> distinct(keys.begin(), keys.end());
    Column sought;
    for (uint64_t offset = 0; offset < 500; ++offset) sought.push_back(TermId{base - 100 + offset});
    const DenseKeys dense = DenseKeys::Of(keys).value();
    EXPECT_EQ(dense.size(), distinct.size());
    Selection numbers;
    dense.Find(sought.data(), sought.size(), numbers);
    for (size_t i = 0; i < sought.size(); ++i) {
      const auto found = distinct.find(sought[i]);
      ASSERT_EQ(numbers[i], found == distinct.end() ? RowTable::kAbsent
                                                    : std::distance(distinct.begin(), found));
    }
  }
}

TEST(DenseKeysTest, RefusesKeysThatLieFarApart) {
  EXPECT_FALSE(DenseKeys::Of({TermId{1}, TermId{100'000}}));
  EXPECT_FALSE(DenseKeys::Of({kUnbound, TermId{~uint64_t{0}}}));
}

}  // namespace
}  // namespace atl
