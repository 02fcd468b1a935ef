#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <iostream>
#include <string>
#include <string_view>

#include "tests/answers/expectation.h"
#include "tests/conformance/w3c_suite.h"
#include "tests/support/folders.h"
#include "tests/support/status_matchers.h"

namespace atl::test {
namespace {

// A test whose expected result contradicts SPARQL 1.1 or RDF 1.1. It must fail.
struct Exception {
  std::string_view test;
  std::string_view reason;
};

constexpr std::array kExceptions = {
    Exception{"sparql10/sort/dawg-sort-11",
              "It expects plain strings to sort before xsd:string literals, but they are the same "
              "terms (RDF 1.1 Concepts, 3.3)."},
    Exception{"sparql11/cast/cast-decimal",
              "It expects the loaded \"0E1\"^^xsd:double as \"0.0\", which is another term "
              "(RDF 1.1 Concepts, 3.3)."},
    Exception{"sparql11/csv-tsv-res/tsv03",
              "It expects the loaded \"1.0E6\"^^xsd:double as 1.0e6, which is another term "
              "(RDF 1.1 Concepts, 3.3)."},
};

class W3c : public ::testing::TestWithParam<Subject::Kind> {
 protected:
  void RunManifest(const std::string& manifest, std::string_view regime = {}) {
    REQUIRE_SHARED(manifest);
    ASSERT_OK_AND_ASSIGN(const std::vector<W3cGroup> groups,
                         ReadW3cTests(SharedPath(manifest), regime));
    for (const W3cGroup& group : groups) RunGroup(group);
    Report(manifest);
  }

  void RunUpdateManifest(const std::string& manifest) {
    REQUIRE_SHARED(manifest);
    ASSERT_OK_AND_ASSIGN(const auto tests, ReadW3cUpdateTests(SharedPath(manifest)));
    for (const W3cUpdateTest& test : tests) RunUpdateTest(test);
    Report(manifest);
  }

 private:
  void Report(const std::string& manifest) const {
    EXPECT_GT(passed_ + excepted_, 0);
    std::cout << manifest << ": " << passed_ << " passed, " << excepted_ << " excepted\n";
  }

  void RunGroup(const W3cGroup& group) {
    const auto subject = Subject::Start(GetParam(), group.world);
    ASSERT_OK(subject) << "the data of " << group.tests[0].name;
    for (const W3cTest& test : group.tests) RunTest(test, **subject);
  }

  void RunTest(const W3cTest& test, Subject& subject) {
    SCOPED_TRACE(test.name);
    ASSERT_OK_AND_ASSIGN(Answer actual, subject.Query(test.request));
    ASSERT_OK_AND_ASSIGN(const std::string difference, W3cDifference(test, std::move(actual)));
    Judge(test.name, test.request, difference);
  }

  void RunUpdateTest(const W3cUpdateTest& test) {
    SCOPED_TRACE(test.name);
    ASSERT_OK_AND_ASSIGN(const auto subject, Subject::Start(GetParam(), test.before));
    ASSERT_OK(subject->Update(test.request));
    ASSERT_OK_AND_ASSIGN(const Answer actual, subject->Dump());
    ASSERT_OK_AND_ASSIGN(const auto after, Subject::Start(Subject::Kind::kReference, test.after));
    ASSERT_OK_AND_ASSIGN(Answer expected, after->Dump());
    Judge(test.name, test.request, Difference({.answer = std::move(expected)}, actual));
  }

  void Judge(std::string_view name, const QueryRequest& request, const std::string& difference) {
    const auto* exception = std::ranges::find(kExceptions, name, &Exception::test);
    if (exception != kExceptions.end()) {
      ASSERT_FALSE(difference.empty()) << "passes, but is excepted: " << exception->reason;
      ++excepted_;
    } else {
      ASSERT_TRUE(difference.empty()) << request.text << '\n' << difference;
      ++passed_;
    }
  }

  size_t passed_ = 0;
  size_t excepted_ = 0;
};

TEST_P(W3c, PassesTheSparql10Tests) { RunManifest("w3c/sparql10/manifest-evaluation.ttl"); }

TEST_P(W3c, PassesTheExtendedSparql10Tests) {
  RunManifest("w3c/sparql10/extended-manifest-evaluation.ttl");
}

TEST_P(W3c, PassesTheSparql11QueryTests) {
  RunManifest("w3c/sparql11/manifest-sparql11-query.ttl");
}

TEST_P(W3c, PassesTheResultFormatTests) {
  RunManifest("w3c/sparql11/manifest-sparql11-results.ttl");
}

TEST_P(W3c, PassesTheFederationTests) { RunManifest("w3c/sparql11/manifest-sparql11-fed.ttl"); }

TEST_P(W3c, PassesTheRdfsEntailmentTests) {
  RunManifest("w3c/sparql11/entailment/manifest.ttl", "RDFS");
}

TEST_P(W3c, PassesTheUpdateTests) {
  RunUpdateManifest("w3c/sparql11/manifest-sparql11-update.ttl");
}

INSTANTIATE_TEST_SUITE_P(Conformance, W3c,
                         ::testing::Values(Subject::Kind::kReference, Subject::Kind::kCluster),
                         SubjectName);

}  // namespace
}  // namespace atl::test
