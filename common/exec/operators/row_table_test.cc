#include "common/exec/operators/row_table.h"

#include <gtest/gtest.h>

#include <map>
#include <random>

namespace atl {
namespace {

TEST(RowTableTest, NumbersRowsAsAMapDoesWhetherOrNotTheyRise) {
  std::mt19937 random(1);
  for (int round = 0; round < 500; ++round) {
    const size_t width = 1 + round % 2;
    RowTable table(width);
    std::map<std::pair<TermId, TermId>, uint32_t> expected;
    uint64_t next = 0;
    for (int step = 0; step < 8; ++step) {
      if (random() % 5 == 0) next = random() % (next + 1);
      Column first(random() % 40);
      Column second(first.size());
      for (TermId& id : first) id = TermId{next += random() % 3};
      for (TermId& id : second) id = TermId{random() % width};
      KeyColumns keys = {first.data(), second.data()};
      keys.resize(width);
      const bool inserts = random() % 6 != 0;
      Selection numbers;
      inserts ? table.Insert(keys, first.size(), numbers) : table.Find(keys, first.size(), numbers);
      ASSERT_EQ(numbers.size(), first.size());
      for (size_t row = 0; row < first.size(); ++row) {
        if (inserts) expected.try_emplace({first[row], second[row]}, expected.size());
        const auto known = expected.find({first[row], second[row]});
        ASSERT_EQ(numbers[row], known == expected.end() ? RowTable::kAbsent : known->second);
      }
    }
    ASSERT_EQ(table.size(), expected.size());
    ASSERT_EQ(table.column(0).size(), expected.size());
    for (const auto& [row, number] : expected) ASSERT_EQ(table.column(0)[number], row.first);
  }
}

}  // namespace
}  // namespace atl
