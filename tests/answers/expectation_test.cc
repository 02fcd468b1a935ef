#include "tests/answers/expectation.h"

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "absl/strings/str_split.h"

namespace atl::test {
namespace {

// Rows of one-letter terms, such as "aX bY". A capital is a blank node.
Answer Table(const std::string& text) {
  Answer answer{.variables = {"left", "right"}};
  const std::vector<std::string> words = absl::StrSplit(text, ' ', absl::SkipEmpty());
  for (const std::string& word : words) {
    Row& row = answer.rows.emplace_back();
    for (const char letter : word) {
      const std::string name(1, letter);
      row.emplace_back(letter < 'a' ? TermView::Blank(name) : TermView::Iri(name));
    }
  }
  return answer;
}

bool Allows(const Expectation& expected, const std::string& actual) {
  return Difference(expected, Table(actual)).empty();
}

TEST(Expectation, ComparesRowsAsMultisets) {
  const Expectation expected{.answer = Table("ab ab cd")};
  EXPECT_TRUE(Allows(expected, "cd ab ab"));
  EXPECT_FALSE(Allows(expected, "ab cd"));
  EXPECT_FALSE(Allows(expected, "ab cd cd"));
  EXPECT_FALSE(Allows(expected, "ab ab cd cd"));
}

TEST(Expectation, MatchesColumnsByName) {
  Answer swapped = Table("ba");
  swapped.variables = {"right", "left"};
  EXPECT_EQ(Difference({.answer = Table("ab")}, swapped), "");
  swapped.variables = {"right", "other"};
  EXPECT_NE(Difference({.answer = Table("ab")}, swapped), "");
}

TEST(Expectation, RenamesBlankNodesOneToOne) {
  const Expectation expected{.answer = Table("XY YZ ZX aX")};
  EXPECT_TRUE(Allows(expected, "aC AB BC CA"));
  EXPECT_FALSE(Allows(expected, "aC AB BA CC"));
  EXPECT_FALSE(Allows(expected, "aD AB BC CA"));
  EXPECT_FALSE(Allows({.answer = Table("AB BC CA DE EF FD")}, "AB BC CD DE EF FA"));
  EXPECT_FALSE(Allows({.answer = Table("aX bY cZ"), .limit = 2}, "aA bA"));
  EXPECT_TRUE(Allows({.answer = Table("aX bY cZ"), .limit = 2}, "aA cB"));
}

TEST(Expectation, LetsOnlyTiedRowsChangePlaces) {
  const Expectation expected{.answer = Table("aa ba bb ca"), .ranks = {0, 1, 1, 2}};
  EXPECT_TRUE(Allows(expected, "aa bb ba ca"));
  EXPECT_FALSE(Allows(expected, "ba aa bb ca"));
}

TEST(Expectation, LetsASliceChooseAmongTiedRows) {
  const Expectation expected{
      .answer = Table("aa ba bb bc ca"), .ranks = {0, 1, 1, 1, 2}, .offset = 2, .limit = 2};
  EXPECT_TRUE(Allows(expected, "bc ba"));
  EXPECT_FALSE(Allows(expected, "ba ba"));
  EXPECT_FALSE(Allows(expected, "bc ca"));
  EXPECT_FALSE(Allows(expected, "bc"));
}

TEST(Expectation, LetsReducedDropOnlyDuplicates) {
  const Expectation expected{.answer = Table("ab ab ab cd"), .reduced = true};
  EXPECT_TRUE(Allows(expected, "ab cd ab"));
  EXPECT_FALSE(Allows(expected, "ab ab"));
  EXPECT_FALSE(Allows(expected, "ab cd cd"));
}

}  // namespace
}  // namespace atl::test
