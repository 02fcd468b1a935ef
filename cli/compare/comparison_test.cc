#include "cli/compare/comparison.h"

#include <gtest/gtest.h>

namespace atl::cli {
namespace {

using enum CoverKind;

// The three covers on four slaves, with one query.
Comparison Compare(QueryMeasure hash, QueryMeasure hierarchical, QueryMeasure mincut,
                   const std::string& query = "SELECT * { ?s ?p ?o }") {
  return {.queries = {{"q", {.text = query}}},
          .trials = {{.cover = kMinCut, .slaves = 4, .queries = {mincut}},
                     {.cover = kHash, .slaves = 4, .queries = {hash}},
                     {.cover = kHierarchical, .slaves = 4, .queries = {hierarchical}}}};
}

CoverKind Choice(const Comparison& comparison) { return comparison.Recommend().at(0).cover; }

QueryMeasure Cost(double ms, uint64_t bytes) {
  return {.ms = ms, .traffic_bytes = bytes, .busiest_link_bytes = bytes};
}

TEST(Comparison, ACoverMustClearlyBeatEachSimplerOne) {
  EXPECT_EQ(Choice(Compare(Cost(100, 900), Cost(95, 100), Cost(93, 10))), kHash);
  EXPECT_EQ(Choice(Compare(Cost(100, 900), Cost(60, 100), Cost(58, 10))), kHierarchical);
  EXPECT_EQ(Choice(Compare(Cost(100, 900), Cost(60, 100), Cost(40, 10))), kMinCut);
}

TEST(Comparison, AGainThatTheCoverDoesNotExplainIsIgnored) {
  EXPECT_EQ(Choice(Compare(Cost(100, 900), Cost(50, 900), Cost(50, 1000))), kHash);
}

TEST(Comparison, TrafficTakesTimeAtTheNetworksRate) {
  Comparison comparison = Compare(Cost(100, 12'500'000), Cost(200, 0), Cost(120, 0));
  EXPECT_DOUBLE_EQ(comparison.NetworkedMs(comparison.trials[1]), 200);
  EXPECT_EQ(Choice(comparison), kMinCut);
  comparison.megabits = 10'000;
  EXPECT_EQ(Choice(comparison), kHash);
}

TEST(Comparison, AnswersMayDifferOnlyWhereTheQueryAllows) {
  const QueryMeasure usual = {.rows = 3, .digest = 7};
  const QueryMeasure other = {.rows = 3, .digest = 8};
  const QueryMeasure late = {.timed_out = true};
  EXPECT_EQ(Compare(usual, usual, usual).AgreementOn(0), Agreement::kSame);
  EXPECT_EQ(Compare(usual, usual, late).AgreementOn(0), Agreement::kUnknown);
  EXPECT_EQ(Compare(usual, other, late).QueriesWith(Agreement::kDifferent), "q");
  EXPECT_EQ(Compare(usual, other, usual, "SELECT * {}limit 3").AgreementOn(0), Agreement::kOpen);
  EXPECT_EQ(Compare(usual, other, usual, "SELECT ?limit {}").AgreementOn(0), Agreement::kDifferent);
}

}  // namespace
}  // namespace atl::cli
