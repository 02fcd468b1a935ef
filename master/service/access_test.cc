#include "master/service/access.h"

#include <random>

#include "common/base/status.h"
#include "tests/support/status_matchers.h"

namespace atl {
namespace {

using absl::StatusCode;

std::string Canonical(std::string_view text) { return Label::Parse(text).value().text(); }

TEST(Label, SpellingsOfOneExpressionAreOneLabel) {
  EXPECT_EQ(Canonical(" staff & ( hr|audit ) "), "(audit|hr)&staff");
  EXPECT_EQ(Canonical("((b&a))&(c&a)"), "a&b&c");
  EXPECT_EQ(Canonical("(a|a)&a"), "a");
  EXPECT_EQ(Canonical("équipe|ann@example.org"), "ann@example.org|équipe");
  EXPECT_NE(Canonical("HR"), Canonical("hr"));
}

TEST(Label, AFaultIsNamedWithItsColumn) {
  for (const auto& [text, message] : {std::pair("a&b|c", "column 4: & and | need brackets"),
                                      {"a&", "column 3: a word"},
                                      {"(a", "column 3: a ) is missing"},
                                      {"a b", "column 3: & or | is missing"},
                                      {"a)", "column 2"},
                                      {"()", "column 2"},
                                      {"*", "column 1"},
                                      {"!a", "column 1"},
                                      {" ", "blank"},
                                      {"\xff", "UTF-8"}}) {
    EXPECT_THAT(Label::Parse(text), FailsWith(StatusCode::kInvalidArgument, message)) << text;
  }
  EXPECT_THAT(Label::Parse(std::string(2000, '(')),
              FailsWith(StatusCode::kInvalidArgument, "deep"));
  EXPECT_THAT(Label::Parse(std::string(5000, 'a')),
              FailsWith(StatusCode::kInvalidArgument, "4096"));
}

// Over the words a to d. Bit i of the truth table is for holding the words whose bits are set in i.
std::pair<std::string, uint16_t> RandomExpression(std::mt19937& random, int depth) {
  constexpr std::array<uint16_t, 4> kTables = {0xaaaa, 0xcccc, 0xf0f0, 0xff00};
  if (const size_t word = random() % 4; depth == 0 || random() % 4 == 0)
    return {std::string(1, "abcd"[word]), kTables[word]};
  const bool all = random() % 2 == 0;
  auto [text, table] = RandomExpression(random, depth - 1);
  for (size_t more = random() % 3; more > 0; --more) {
    const auto [other, its_table] = RandomExpression(random, depth - 1);
    text += Cat(all ? "&" : "|", other);
    table = all ? table & its_table : table | its_table;
  }
  return {Cat("(", text, ")"), table};
}

TEST(Label, IsSatisfiedAsItsTruthTableSaysAndSoIsItsCanonicalText) {
  std::mt19937 random(1);
  for (int round = 0; round < 500; ++round) {
    const auto [text, table] = RandomExpression(random, 4);
    ASSERT_OK_AND_ASSIGN(const Label label, Label::Parse(Canonical(text)));
    EXPECT_EQ(label.text(), Canonical(text));
    for (unsigned bits = 0; bits < 16; ++bits) {
      Authorisations held;
      for (size_t word = 0; word < 4; ++word) {
        if ((bits >> word & 1) != 0) held.emplace(1, "abcd"[word]);
      }
      EXPECT_EQ(label.IsSatisfiedBy(held), (table >> bits & 1) != 0) << text << " " << bits;
    }
  }
}

TEST(Access, ATokenCanNarrowWhatItSeesAndNeverWidenIt) {
  const Authorisations granted = ParseAuthorisations("hr, staff").value();
  EXPECT_EQ(Access{.granted = granted}.InEffect().value(), granted);
  EXPECT_EQ((Access{Authorisations{"hr"}, granted}.InEffect().value()), Authorisations{"hr"});
  for (const char* word : {"audit", "*"})
    EXPECT_THAT((Access{Authorisations{word}, granted}.InEffect()),
                FailsWith(StatusCode::kPermissionDenied, word));
  EXPECT_THAT(Access{.granted = granted}.CheckMayGive(Label::Parse("hr&audit").value()),
              FailsWith(StatusCode::kPermissionDenied, "audit&hr"));
  EXPECT_TRUE(Access().InEffect().value().empty());
}

}  // namespace
}  // namespace atl
