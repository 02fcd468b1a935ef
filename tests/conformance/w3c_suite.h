#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "master/service/service.h"
#include "master/sparql/algebra.h"
#include "tests/conformance/subject.h"

namespace atl::test {

struct W3cTest {
  std::string name;  // Such as "sparql11/bind/bind01".
  QueryRequest request;
  sparql::Query query;
  std::filesystem::path result;
};

// Tests that run on the same data.
struct W3cGroup {
  World world;
  std::vector<W3cTest> tests;
};

// The query evaluation and result format tests of a manifest, and of those that it includes. With
// a `regime`, such as "RDFS", only the tests for that entailment regime, and they ask for
// reasoning.
absl::StatusOr<std::vector<W3cGroup>> ReadW3cTests(const std::filesystem::path& manifest,
                                                   std::string_view regime = {});

// Says how `actual` differs from the test's result, or nothing if the test passes. Terms must be
// the same, but that a number which the query computes may have any spelling of its value.
absl::StatusOr<std::string> W3cDifference(const W3cTest& test, Answer actual);

struct W3cUpdateTest {
  std::string name;
  UpdateRequest request;
  World before;
  World after;
};

// The update evaluation tests of a manifest, and of those that it includes.
absl::StatusOr<std::vector<W3cUpdateTest>> ReadW3cUpdateTests(
    const std::filesystem::path& manifest);

}  // namespace atl::test
