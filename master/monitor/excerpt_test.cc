#include "master/monitor/excerpt.h"

#include <gtest/gtest.h>

namespace atl {
namespace {

TEST(Excerpt, CutsBetweenCharacters) {
  const std::string start(kExcerptBytes - 1, 'a');
  EXPECT_EQ(Excerpt(start + "b"), start + "b");
  EXPECT_EQ(Excerpt(start + "é"), start + "…");
}

TEST(Presentable, HidesUsersAndPasswordsAndNothingElse) {
  EXPECT_EQ(Presentable("<http://ann:p@ss@host/a@b> <ftp://bob@host>"),
            "<http://***@host/a@b> <ftp://***@host>");
  EXPECT_EQ(Presentable("<https://ann:pass…"), "<https://***…");
  EXPECT_EQ(Presentable(R"(<http://host> "ann@host" "://")"), R"(<http://host> "ann@host" "://")");
}

TEST(Presentable, ReplacesWhatIsNotUtf8) { EXPECT_EQ(Presentable("é\xff\xc3"), "é\uFFFD\uFFFD"); }

}  // namespace
}  // namespace atl
