#include "common/base/utf8.h"

#include <gtest/gtest.h>

namespace atl {
namespace {

TEST(Utf8, EveryCodePointButTheSurrogatesComesBack) {
  for (char32_t value = 0; value <= kLastCodePoint; value += value < 0x10100 ? 1 : 255) {
    std::string text;
    AppendUtf8(value, text);
    const CodePoint decoded = DecodeUtf8(text);
    ASSERT_EQ(decoded.size, IsSurrogate(value) ? 0 : text.size());
    ASSERT_EQ(decoded.value, IsSurrogate(value) ? 0 : value);
  }
}

TEST(Utf8, ALongTextIsCutBetweenCharacters) {
  EXPECT_EQ(Shortened("a\U0001F41F", 5), "a\U0001F41F");
  for (size_t most = 1; most < 5; ++most) EXPECT_EQ(Shortened("a\U0001F41F", most), "a…");
  EXPECT_EQ(Shortened("\U0001F41F", 2, "..."), "...");
}

TEST(Utf8, ControlsAndMarksOfDirectionSteerATerminal) {
  for (const char32_t value : {0x1B, 0x7F, 0x9B, 0x61C, 0x200F, 0x2028, 0x202E, 0x2069})
    EXPECT_TRUE(SteersTerminal(value)) << uint32_t{value};
  for (const char32_t value : {0x20, 0xA0, 0x627, 0x200D})
    EXPECT_FALSE(SteersTerminal(value)) << uint32_t{value};
}

}  // namespace
}  // namespace atl
