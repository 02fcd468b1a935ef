#include "common/rdf/text/compact_block.h"

#include <gtest/gtest.h>

#include <random>

#include "common/base/status.h"

namespace atl {
namespace {

void ExpectSameTexts(const TermBlock& block) {
  const CompactBlock compact(block);
  ASSERT_EQ(compact.size(), block.size());
  for (size_t i = 0; i < block.size(); ++i) {
    ASSERT_EQ(compact.Length(i), block[i].size());
    std::vector<char> room(block[i].size() + CompactBlock::kSlack);
    ASSERT_EQ(compact.Read(i, room.data()), block[i]) << i;
  }
}

TEST(CompactBlockTest, GivesBackTextsThatAreRandomEditsOfEachOther) {
  std::mt19937 random(1);
  const auto letters = [&](size_t most) {
    std::string text(random() % (most + 1), 'a');
    for (char& letter : text) letter = "ab\0\xff"[random() % 4];
    return text;
  };
  for (int round = 0; round < 300; ++round) {
    TermBlock block;
    for (size_t count = random() % (kBlockTerms + 1); block.size() < count;) {
      if (block.size() == 0 || random() % 8 == 0) {
        block.Append(letters(random() % 4 == 0 ? 700 : 40));
        continue;
      }
      std::string text(block[random() % block.size()]);
      const size_t place = random() % (text.size() + 1);
      const size_t cut = random() % 6;
      block.Append(text.replace(place, cut, letters(5)));
    }
    ExpectSameTexts(block);
  }
}

TEST(CompactBlockTest, KindsOfTextThatTakeTurnsShrinkToAThird) {
  TermBlock block;
  for (size_t i = 0; block.size() < kBlockTerms; ++i) {
    block.Append(Cat("customer.number.", i, "@accounts.department.example.org"));
    block.Append(Cat("https://example.org/shop/orders/2024/", i * 7, "#invoice"));
  }
  ExpectSameTexts(block);
  EXPECT_LT(CompactBlock(block).bytes(), block.bytes() / 3);
}

}  // namespace
}  // namespace atl
