#include "common/codec/column_codec.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>
#include <vector>

namespace atl {
namespace {

using Values = std::vector<uint64_t>;

std::string Encoded(const Values& values, Effort effort = Effort::kSmall) {
  std::string bytes;
  EncodeColumn(values, effort, bytes);
  return bytes;
}

// Mixes what pages hold: runs, small steps, a few values, outliers and several kinds of ID.
Values RandomColumn(std::mt19937_64& random) {
  Values values(1 + random() % 700);
  const uint64_t kinds = 1 + random() % 20;
  const uint64_t pool = 1 + random() % 300;
  const uint64_t width = random() % 64;
  const uint64_t shape = random() % 5;
  const uint64_t repeats = random() % 10;
  uint64_t value = random();
  for (uint64_t& cell : values) {
    if (random() % 10 >= repeats) {
      const uint64_t small = random() >> width;
      const uint64_t choices[] = {
          small, value + (small >> 8), Mix(random() % pool),
          (random() % kinds) << 40 | (random() % 16) << 60 | (small & 0xfffff),
          random() % 50 == 0 ? random() : value + random() % 7 - 3};
      value = choices[shape];
    }
    cell = value;
  }
  if (random() % 4 == 0) std::ranges::sort(values);
  return values;
}

TEST(ColumnCodecTest, AnyColumnComesBackAndEndsWhereItShould) {
  std::mt19937_64 random(1);
  for (int round = 0; round < 3000; ++round) {
    const Values values = RandomColumn(random);
    const std::string bytes =
        Encoded(values, round % 3 == 0 ? Effort::kQuick : Effort::kSmall) + "!";
    ByteReader in(bytes);
    Values decoded(values.size());
    DecodeColumn(in, decoded);
    ASSERT_EQ(decoded, values) << "round " << round;
    ASSERT_EQ(in.rest(), "!") << "round " << round;
  }
}

TEST(ColumnCodecTest, ACutColumnFailsAndADamagedOneStaysInBounds) {
  std::mt19937_64 random(2);
  for (int round = 0; round < 2000; ++round) {
    Values values = RandomColumn(random);
    std::string bytes = Encoded(values);
    const std::string cut = bytes.substr(0, random() % bytes.size());
    ByteReader short_reader(cut);
    DecodeColumn(short_reader, values);
    ASSERT_FALSE(short_reader.ok()) << "round " << round;
    bytes[random() % bytes.size()] = static_cast<char>(random());
    ByteReader damaged(bytes);
    DecodeColumn(damaged, values);
  }
}

TEST(ColumnCodecTest, RegularColumnsTakeFewBits) {
  Values values(512, uint64_t{2} << 60);
  EXPECT_LE(Encoded(values).size(), 10U);

  std::iota(values.begin(), values.end(), uint64_t{2} << 60);
  values.back() += uint64_t{1} << 50;
  EXPECT_LE(Encoded(values).size(), 100U) << "one outlier must not widen the rest";

  for (size_t i = 0; i < values.size(); ++i) values[i] = Mix(i % 4);
  EXPECT_LE(Encoded(values).size(), 200U) << "four values need two bits";

  for (size_t i = 0; i < values.size(); ++i) values[i] = (2 + i % 2) << 60 | i;
  EXPECT_LE(Encoded(values).size(), 230U) << "kinds of ID are packed apart";
}

}  // namespace
}  // namespace atl
