// The shared file cases.md holds inputs on which other stores failed. This reads the data, the
// updates and the queries from it, and restates each expected answer, which the file gives in
// prose.

#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"
#include "tests/conformance/example_fixture.h"
#include "tests/support/folders.h"
#include "tests/support/status_matchers.h"
#include "tests/w3c/manifest.h"

namespace atl::test {
namespace {

struct ReportedCase {
  std::string_view heading;  // Its first words.
  std::vector<std::string_view> answers;
};

std::vector<ReportedCase> ReportedCases() {
  return {
      {"MINUS when", {"(?i ?c) { (:a UNDEF) }"}},
      {"A filter over", {"?s { }", "?s { :a }"}},
      {"NOT EXISTS together", {"(?s ?t) { (:a :x) (:b :y) }"}},
      {"Aggregates over", {"?m { }", "(?n ?t ?m) { (0 0 UNDEF) }"}},
      {"Aggregating subquery", {"(?g ?n) { (:g1 2) (:g2 1) (:g3 0) }"}},
      {"Alternative containing", {"?o { :b :c }"}},
      {"Trailing semicolons", {"GRAPH :a :title 'T' .", "GRAPH [] :name 'T' ."}},
      {"Literals come back",
       {"(?lex ?dt) { ('7' xsd:integer) ('007' xsd:integer) ('7' xsd:unsignedLong) "
        "('2.50' xsd:decimal) ('2.5' xsd:double) ('2.5' xsd:float) "
        "('-25000-06-15T12:00:00Z' xsd:dateTime) }"}},
      {"A plain string", {"false"}},
      {"INSERT DATA with", {"?n { 2 }"}},
      {"Concatenated Turtle",
       {"(?s ?o) { (<http://example.org/one/s> 1) (<http://example.org/two/s> 2) }"}},
      {"Text that only", {R"((?p ?o) { (:note 'one .\n:x :y :z .\ntwo') (:n 5) })"}},
      {"Ill-typed literals", {"(?s ?v) { (:a '12.500'^^xsd:integer) (:b 30) }", "?s { :b }"}},
  };
}

// Empty if there is no such heading.
std::string_view Section(std::string_view markdown, std::string_view heading) {
  const size_t start = markdown.find(Cat("\n## ", heading));
  if (start == std::string_view::npos) return {};
  return markdown.substr(start, markdown.find("\n## ", start + 1) - start);
}

std::vector<std::string_view> CodeBlocks(std::string_view markdown, std::string_view language) {
  const std::string opening = Cat("```", language, "\n");
  std::vector<std::string_view> blocks;
  for (size_t at = 0; (at = markdown.find(opening, at)) != std::string_view::npos;) {
    at += opening.size();
    blocks.push_back(markdown.substr(at, markdown.find("```", at) - at));
  }
  return blocks;
}

using ReportedCasesFile = ExampleFixture;

TEST_P(ReportedCasesFile, EachQueryGivesItsExpectedAnswer) {
  REQUIRE_SHARED("cases.md");
  ASSERT_OK_AND_ASSIGN(const std::string markdown, ReadWholeFile(SharedPath("cases.md")));
  for (const auto& [heading, answers] : ReportedCases()) {
    SCOPED_TRACE(heading);
    const std::vector<std::string_view> data = CodeBlocks(Section(markdown, heading), "data");
    const std::vector<std::string_view> queries = CodeBlocks(Section(markdown, heading), "query");
    ASSERT_LE(data.size(), 1);
    ASSERT_EQ(queries.size(), answers.size());
    Given(data.empty() ? "" : data[0]);
    for (std::string_view update : CodeBlocks(Section(markdown, heading), "update")) Update(update);
    for (size_t i = 0; i < queries.size(); ++i) Expect(queries[i], answers[i]);
  }
}

INSTANTIATE_TEST_SUITE_P(Conformance, ReportedCasesFile, AllSubjects(), SubjectName);

}  // namespace
}  // namespace atl::test
