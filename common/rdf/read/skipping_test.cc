#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "common/rdf/read/faults.h"
#include "common/rdf/read/test_reading.h"
#include "tests/support/status_matchers.h"

namespace atl::reading {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;
using Texts = std::vector<std::string>;

struct Outcome {
  std::string statements;  // Or the error's message.
  Texts problems;
  Texts texts;
};

Outcome Skip(const std::string& name, std::string_view text, size_t threads, ReadOptions options) {
  Outcome outcome;
  options.skip = [&outcome](const SkippedStatement& skipped) {
    outcome.problems.push_back(skipped.problem);
    outcome.texts.push_back(skipped.text);
    return absl::OkStatus();
  };
  outcome.statements = Read({name}, text, threads, options);
  return outcome;
}

// Checks too that threads and chunks make no difference.
Outcome Skip(const std::string& name, std::string_view text, ReadOptions options = {}) {
  Outcome outcome = Skip(name, text, 1, options);
  for (const size_t chunk_bytes : {1, 50}) {
    options.chunk_bytes = chunk_bytes;
    const Outcome cut = Skip(name, text, 3, options);
    EXPECT_EQ(cut.statements, outcome.statements);
    EXPECT_EQ(cut.problems, outcome.problems);
    EXPECT_EQ(cut.texts, outcome.texts);
  }
  return outcome;
}

struct Case {
  std::string text;
  std::string statements;
  Texts skipped;
};

TEST(Skipping, GivesEachInvalidLineWithItsPlaceAndCause) {
  const Texts invalid = {"<a:s> <a:p q> <a:o> .", "<a:s> <a:p> \"open .", "<a:s> <a:p>",
                         "<a:s> <a:p> \"caf\xE9\" .", "<> <a:p> <a:o> ."};
  std::string text;
  for (const std::string& line : invalid) text += Cat(kLine, line, "\r\n");
  for (const std::string name : {"a.nt", "a.nq", "nameless"}) {
    const Outcome outcome = Skip(name, text);
    EXPECT_EQ(outcome.statements, absl::StrJoin(Texts(5, "<a:s> <a:p> <a:o>"), " | "));
    EXPECT_EQ(outcome.texts, invalid);
    EXPECT_THAT(outcome.problems,
                ElementsAre(name + ":2:11: an IRI cannot hold a space: write it as %20",
                            StartsWith(name + ":4:13: this string is"),
                            StartsWith(name + ":6:12: expected an object"), HasSubstr("--encoding"),
                            HasSubstr("--base")));
  }
}

TEST(Skipping, FindsTheEndOfAnInvalidStatementInTurtle) {
  const Texts invalid = {
      ":s :p :lost, [ :p :lost ] ;\n  q:p :lost .",
      ":s :p :lost",
      ":s :p",
      ":s :p \"open .",
      ":s :p <open .",
      ":s :p :O'Brien .",
      ":s :p \"one\n:x :y :z .\ntwo\" .",
      ":s :p \"\"\"C:\\data .\n:x :y :z .\n\"\"\" .",
      ":s :p \"a \"word. :x :y :z . \" here\" .",
      ":s :says { :x :y :z . :u :v { :w :w :w . } .\n:x :y :z . } .",
      "<< :x :y :z >> :p :o .",
      "Warning: the disk is slow",
  };
  for (const std::string& statement : invalid) {
    const Outcome outcome =
        Skip("a.ttl", Cat("@prefix : <a:> .\n:s :p :1 .\n", statement, "\n:s :p :2 .\n"));
    EXPECT_EQ(outcome.statements, "<a:s> <a:p> <a:1> | <a:s> <a:p> <a:2>") << statement;
    EXPECT_THAT(outcome.texts, ElementsAre(statement));
  }
  EXPECT_THAT(
      Skip("a.ttl", Cat("PREFIX : <a:>\n", invalid[0])).problems,
      ElementsAre("a.ttl:3:3: prefix \"q:\" is not declared (the statement takes lines 2 to 3)"));
}

TEST(Skipping, NeverReadsTheRestWithAPrefixBaseOrGraphThatIsInDoubt) {
  const std::vector<Case> cases = {
      {"@prefix v: <one:> .\n@prefix v: <t wo:> .\nv:s :p :o .\n:s :p :o .",
       "<a:s> <a:p> <a:o>",
       {"@prefix v: <t wo:> .", "v:s :p :o ."}},
      {"BASE <one:/>\nBASE <t wo:/>\n<s> :p :o .\n:s :p :o .",
       "<a:s> <a:p> <a:o>",
       {"BASE <t wo:/>", "<s> :p :o ."}},
      {"q:g { :s :p :1 . :s :p :2 }\n:s :p :o .",
       "<a:s> <a:p> <a:o>",
       {"q:g {", ":s :p :1 .", ":s :p :2 }"}},
      {":g { :s :p q:o }\n:s :p :o .", "<a:s> <a:p> <a:o>", {":s :p q:o }"}},
      {":g { :s :p :1 .\n:h { :s :p :2 }",
       "<a:s> <a:p> <a:1> <a:g> | <a:s> <a:p> <a:2> <a:h>",
       {""}},
  };
  for (const Case& test : cases) {
    const Outcome outcome = Skip("a.trig", "PREFIX : <a:>\n" + test.text);
    EXPECT_EQ(outcome.statements, test.statements) << test.text;
    EXPECT_EQ(outcome.texts, test.skipped);
  }
}

TEST(Skipping, DoesNotJudgeAStringByTheEndOfAChunk) {
  const std::string text = ":s\n:s :p \"\"touched .\n";
  for (size_t chunk_bytes = 1; chunk_bytes < text.size(); ++chunk_bytes) {
    EXPECT_EQ(Skip("a.ttl", text, 1, {chunk_bytes}).texts, Skip("a.ttl", text, 1, {}).texts);
  }
}

TEST(Skipping, KeepsAllOrNoneOfAStatementThatOutgrowsABatch) {
  const std::string start = "<a:s> <a:p> 1" + Repeat(", 1", 30'000);
  const Outcome invalid = Skip("a.ttl", Cat(kLine, start, ", oops .\n"));
  EXPECT_EQ(invalid.statements, "<a:s> <a:p> <a:o>");
  EXPECT_THAT(invalid.texts, ElementsAre(start.substr(0, kMaxSkippedTextBytes)));
  const std::string valid = Cat(kLine, start, " .\n");
  EXPECT_TRUE(Skip("a.ttl", valid, 1, {}).statements == Read({"a.ttl"}, valid, 1, {}));
}

TEST(Skipping, DropsTheElementThatHoldsAFaultInRdfXml) {
  const std::string kept = "<a:s> <a:p> \"1\"";
  const std::vector<Case> cases = {
      {"<a:q rdf:resource='a b'/>", kept, {"<a:q rdf:resource='a b'/>"}},
      {"<a:q>some <a:b>bold</a:b> text</a:q>", kept, {"<a:b>bold</a:b> text</a:q>"}},
      {"<a:q><a:T rdf:about='a:1' a:p='lost'/><a:T/></a:q>", kept, {"<a:T/></a:q>"}},
      {"stray", kept, {"stray"}},
      {"<rdf:li xml:lang='en_GB'>1</rdf:li><rdf:li>2</rdf:li>",
       Cat(kept, " | <a:s> <http://www.w3.org/1999/02/22-rdf-syntax-ns#_2> \"2\""),
       {"<rdf:li xml:lang='en_GB'>1</rdf:li>"}},
  };
  for (const Case& test : cases) {
    const Outcome outcome = Skip("a.rdf", RdfXml(Cat("<rdf:Description rdf:about='a:s'>", test.text,
                                                     "<a:p>1</a:p></rdf:Description>")));
    EXPECT_EQ(outcome.statements, test.statements) << test.text;
    EXPECT_EQ(outcome.texts, test.skipped);
  }
  const Outcome node = Skip("a.rdf", RdfXml("<a:T rdf:about='a b'><a:p>lost</a:p></a:T>"
                                            "<rdf:Description rdf:about='a:s' a:p='1'/>"));
  EXPECT_EQ(node.statements, kept);
  EXPECT_THAT(node.problems, ElementsAre(StartsWith("a.rdf:2:1: \"a b\": an IRI cannot hold")));
}

TEST(Skipping, SkipsWhatPassesTheLimitOfATermOrOfNesting) {
  const Outcome outcome =
      Skip("a.ttl", Cat("<a:s> <a:p> '", Repeat("x", 11), "' .\n<a:s> <a:p> (((1))) .\n", kLine),
           {.max_term_bytes = 10, .max_nesting = 2});
  EXPECT_EQ(outcome.statements, "<a:s> <a:p> <a:o>");
  EXPECT_THAT(outcome.problems, ElementsAre(HasSubstr("longer"), HasSubstr("deeper")));
}

TEST(Skipping, StillRefusesAFileThatIsWrongAsAWhole) {
  const std::string turtle = Cat("@prefix : <a:> .\n", kLine, Repeat(":s :p :o .\n", 20));
  EXPECT_THAT(Skip("a.nt", turtle).statements, HasSubstr("looks like Turtle"));
  EXPECT_THAT(Skip("a.nt", Repeat("<a:s> <a:p> <a:o> <a:g> .\n", 5)).statements,
              HasSubstr("looks like N-Quads"));
  EXPECT_THAT(Skip("a.ttl", "<!DOCTYPE html>").statements, HasSubstr("looks like HTML"));
  EXPECT_THAT(Skip("a.nt", "Not found\n").statements, HasSubstr("No statement in the file"));
  EXPECT_THAT(Skip("a.rdf", RdfXml("<a:T>")).statements, HasSubstr("invalid XML"));
}

TEST(Skipping, ReportsManyFaultsInOrderAndStopsWhenTheHandlerFails) {
  const std::string text = Cat(kLine, Repeat("<a:s> .\n", 20'000));
  size_t line = 1;
  const auto skip = [&line](const SkippedStatement& skipped) {
    EXPECT_TRUE(skipped.problem.starts_with(Cat("a.nt:", ++line, ":"))) << skipped.problem;
    return line < 15'000 ? absl::OkStatus() : absl::ResourceExhaustedError("the disk is full");
  };
  EXPECT_EQ(Read({"a.nt"}, text, 3, {.chunk_bytes = 40'000, .skip = skip}), "the disk is full");
  EXPECT_EQ(line, 15'000);
}

}  // namespace
}  // namespace atl::reading
