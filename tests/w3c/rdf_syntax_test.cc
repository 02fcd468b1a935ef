#include <gtest/gtest.h>

#include <algorithm>
#include <string>
#include <vector>

#include "common/rdf/read/iri.h"
#include "common/rdf/read/sources.h"
#include "tests/support/folders.h"
#include "tests/support/status_matchers.h"
#include "tests/w3c/isomorphism.h"
#include "tests/w3c/manifest.h"

namespace atl {
namespace {

using Quads = std::vector<std::vector<Term>>;

Quads Distinct(const Quads& quads) {
  Quads distinct;
  for (const std::vector<Term>& quad : quads) {
    if (std::find(distinct.begin(), distinct.end(), quad) == distinct.end()) {
      distinct.push_back(quad);
    }
  }
  return distinct;
}

absl::StatusOr<Quads> Read(const DocumentInfo& info, std::string_view text, size_t threads,
                           const ReadOptions& options = {}) {
  StringSource source(text);
  return ReadQuads(info, source, threads, options);
}

void ExpectSame(const absl::StatusOr<Quads>& actual, const absl::StatusOr<Quads>& expected) {
  ASSERT_EQ(actual.status(), expected.status());
  EXPECT_TRUE(!actual.ok() || Isomorphic(*actual, *expected));
}

void RunTest(const ManifestEntry& test, const std::filesystem::path& folder) {
  const std::string relative = test.action.path().lexically_relative(folder);
  DocumentInfo info = {.name = relative};
  if (!test.assumed_base.empty()) info.location = ResolveIri(test.assumed_base, relative);
  ASSERT_OK_AND_ASSIGN(const std::string text, ReadWholeFile(test.action.path()));
  const absl::StatusOr<Quads> quads = Read(info, text, 1);
  ExpectSame(Read(info, text, 1, {.chunk_bytes = 1}), quads);
  ExpectSame(Read(info, text, 3, {.chunk_bytes = 24}), quads);
  if (test.type.ends_with("NegativeSyntax")) {
    EXPECT_THAT(quads, FailsWith(absl::StatusCode::kInvalidArgument, relative + ":"));
    return;
  }
  ASSERT_OK(quads);
  ExpectSame(Read({.name = "no extension", .base = info.location}, text, 1), quads);
  if (test.type.ends_with("Eval")) {
    ASSERT_OK_AND_ASSIGN(const Quads expected, ReadQuads(test.result.path()));
    EXPECT_TRUE(Isomorphic(Distinct(*quads), Distinct(expected)));
  }
}

class RdfSyntaxSuite : public testing::TestWithParam<std::string> {};

TEST_P(RdfSyntaxSuite, PassesInFullWithAnyThreadsAndChunks) {
  const std::string suite = "w3c/rdf11/rdf-" + GetParam();
  REQUIRE_SHARED(suite);
  const std::filesystem::path folder = std::filesystem::canonical(SharedPath(suite));
  ASSERT_OK_AND_ASSIGN(const std::vector<ManifestEntry> tests,
                       ReadManifest(folder / "manifest.ttl"));
  EXPECT_GE(tests.size(), 70);
  for (const ManifestEntry& test : tests) {
    SCOPED_TRACE(test.id);
    RunTest(test, folder);
  }
}

INSTANTIATE_TEST_SUITE_P(W3c, RdfSyntaxSuite,
                         testing::Values("n-triples", "n-quads", "turtle", "trig", "xml"));

// Rings of blank nodes, in which every node looks like every other.
Quads Rings(const std::vector<std::string>& rings) {
  Quads rows;
  for (const std::string& ring : rings) {
    for (size_t i = 0; i < ring.size(); ++i) {
      rows.push_back({Term(TermView::Blank(ring.substr(i, 1))),
                      Term(TermView::Blank(ring.substr((i + 1) % ring.size(), 1)))});
    }
  }
  return rows;
}

TEST(Isomorphic, TellsApartGraphsThatLookAlikeFromEachNode) {
  EXPECT_TRUE(Isomorphic(Rings({"abc", "defg", "hi"}), Rings({"zy", "abcd", "xwv"})));
  EXPECT_FALSE(Isomorphic(Rings({"abc", "def"}), Rings({"abcdef"})));
}

TEST(Isomorphic, CountsRepeatedRowsAndIgnoresOnlyTheCaseOfLanguages) {
  const Term lower(TermView::Tagged("a", "en"));
  const Term upper(TermView::Tagged("a", "EN"));
  const Term other(TermView::Tagged("A", "en"));
  EXPECT_TRUE(Isomorphic({{lower}, {other}}, {{other}, {upper}}));
  EXPECT_FALSE(Isomorphic({{lower}, {lower}, {other}}, {{lower}, {other}, {other}}));
  EXPECT_FALSE(Isomorphic({{lower, Term()}}, {{Term(), lower}}));
}

}  // namespace
}  // namespace atl
