#include <random>

#include "absl/strings/str_split.h"
#include "cli/shell/prologue.h"
#include "cli/shell/splitter.h"
#include "tests/support/status_matchers.h"

namespace atl::cli {
namespace {

using Texts = std::vector<std::string>;

std::vector<Statement> Split(const std::string& input, bool on_terminal = false) {
  StatementSplitter splitter;
  for (const absl::string_view line : absl::StrSplit(input, '\n')) {
    splitter.AddLine(ToStd(line));
    if (on_terminal && line.empty()) splitter.EndIfWhole();
  }
  if (!on_terminal) splitter.End();
  std::vector<Statement> statements;
  while (std::optional<Statement> statement = splitter.Take()) statements.push_back(*statement);
  return statements;
}

Texts TextsOf(const std::vector<Statement>& statements) {
  Texts texts;
  for (const Statement& statement : statements) texts.push_back(statement.text);
  return texts;
}

const Texts& WholeQueries() {
  static const Texts queries = {
      "ASK { ?s ?p ?o ; ?q ?r }",
      "select (GROUP_CONCAT(?x ; separator=';') AS ?all)\n{ { SELECT * {} } }\n\nORDER BY ?x",
      "PREFIX ask: <x:;#'>\r\nBASE <x:(>\nDESCRIBE ask:select ?ask ask:a\\;b",
      "PREFIX : <x:>\nASK { ?a :b\\#c \"}; \\\" #\" }",
      "ASK { ?a ?b '''one };\n\nASK \\''' \"''' } # } ; ASK\nLIMIT 1",
      "SELECT?a{FILTER(?a<3)FILTER(?b>1)}HAVING(\"\"@ask)",
      "CONSTRUCT { _:select ?p ?o } WHERE { ?s ?p ?o }"};
  return queries;
}

TEST(Splitter, GivesBackQueriesHoweverTheyAreJoined) {
  const Texts joints = {";", " ;;\n", "\n", "\n\n", " ", ";\r\n# A note; ASK\n"};
  std::mt19937 random(1);
  for (int round = 0; round < 300; ++round) {
    Texts queries(random() % 5);
    std::string input;
    for (std::string& query : queries) {
      query = WholeQueries()[random() % WholeQueries().size()];
      input += query + joints[random() % joints.size()];
    }
    ASSERT_EQ(TextsOf(Split(input)), queries) << input;
  }
}

TEST(Splitter, AnEmptyLineEndsOnlyWhatCouldBeWhole) {
  for (const char* open : {"ASK {}", "SELECT *\n", "ASK {\n", "DESCRIBE '''\n"}) {
    EXPECT_EQ(TextsOf(Split(open, /*on_terminal=*/true)), Texts()) << open;
  }
  EXPECT_EQ(TextsOf(Split("SELECT *\n\n{}\n\nDESCRIBE <x:a>\n\nnonsense\n", /*on_terminal=*/true)),
            Texts({"SELECT *\n\n{}", "DESCRIBE <x:a>", "nonsense"}));
}

TEST(Splitter, TellsUpdatesFromQueries) {
  const Texts texts = {"ASK {}", "PREFIX : <x:> insert data { :a :b 1 ; :c 2 }", "DROP ALL",
                       "SELECT * { ?add :drop 'LOAD' }"};
  const std::vector<Statement> statements =
      Split(Cat(texts[0], "\n", texts[1], ";", texts[2], "\n", texts[3]));
  ASSERT_EQ(TextsOf(statements), texts);
  for (size_t i = 0; i < texts.size(); ++i) EXPECT_EQ(statements[i].is_update, i == 1 || i == 2);
}

TEST(Splitter, NoPartOfAnUpdateRunsAlone) {
  const std::string whole =
      "WITH <x:g>\n\nDELETE { ?s ?p 1 }\n\nINSERT { ?s ?p 2 }\n\nWHERE\n\n{ SELECT * WHERE {} }";
  EXPECT_EQ(TextsOf(Split(whole + "\n", /*on_terminal=*/true)), Texts({whole}));
  const std::string misspelt = "WTIH <x:g> DELETE WHERE { ?s ?p ?o }";
  EXPECT_EQ(TextsOf(Split(misspelt)), Texts({misspelt}));
}

TEST(Splitter, BrokenInputStillGoesToTheStore) {
  for (const char* input : {"PREFIX", "PREFIX a <x:>", "PREFIX a: b", "}}", "ASK { 'a", "'''"}) {
    const std::vector<Statement> statements = Split(input);
    ASSERT_EQ(TextsOf(statements), Texts({input}));
    EXPECT_TRUE(statements[0].has_request) << input;
  }
  EXPECT_FALSE(Split("PREFIX a: <x:>")[0].has_request);
}

TEST(Prologue, DeclaresTheRememberedPrefixesThatAQueryUses) {
  const std::vector<Statement> statements = Split(
      "BASE <http://a/b/> PREFIX : <c#> prefix x:<x:1> PREFIX y: <y:>; PREFIX x: <x:2>;"
      "ASK { :a x:b 'y:c' ; z:d 1 }");
  Prologue prologue("");
  for (const Statement& statement : statements) prologue.Remember(statement.declarations);
  const QueryRequest request = prologue.Complete(statements.back());
  EXPECT_EQ(request.text, "PREFIX : <http://a/b/c#> PREFIX x: <x:2> \n" + statements.back().text);
  EXPECT_EQ(request.base, "http://a/b/");
}

TEST(Prologue, AnErrorCountsTheUsersLines) {
  EXPECT_EQ(Prologue::Renumber(absl::InvalidArgumentError("line 10, column 3: no")).message(),
            "line 9, column 3: no");
  EXPECT_EQ(Prologue::Renumber(absl::AbortedError("line noise")).message(), "line noise");
}

TEST(Prologue, IsReadFromTheStartOfAQuery) {
  const std::vector<Declaration> found = ReadPrologue("# c\nPREFIX a:\n<x:> ASK { ?s a:b 1 }");
  ASSERT_EQ(found.size(), 1);
  EXPECT_THAT(found[0], ::testing::FieldsAre("a", "x:"));
  EXPECT_TRUE(ReadPrologue("").empty());
}

}  // namespace
}  // namespace atl::cli
