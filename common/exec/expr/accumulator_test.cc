#include "common/exec/expr/accumulator.h"

#include <gtest/gtest.h>

#include "common/exec/expr/test_notation.h"
#include "tests/support/memory_terms.h"
#include "tests/support/status_matchers.h"

namespace atl {
namespace {

using enum AggregateFunction;

struct Row {
  std::string term;
  uint64_t weight = 1;
  uint32_t group = 0;
};

constexpr size_t kGroups = 3;
constexpr uint64_t kHalfOfAllRows = uint64_t{1} << 63;

class AccumulatorTest : public testing::Test {
 protected:
  std::unique_ptr<Accumulator> Create(AggregateFunction function,
                                      std::string_view argument = "?a") {
    Aggregate aggregate{
        .function = function, .argument = notation::Parse(argument), .separator = "|"};
    terms.NameConstants(aggregate.argument);
    auto accumulator = Accumulator::Create(aggregate, notation::Variables(1), context);
    accumulator->Resize(kGroups);
    return accumulator;
  }

  absl::Status Add(Accumulator& accumulator, const std::vector<Row>& rows) {
    Batch batch(1);
    std::vector<uint32_t> groups;
    for (const Row& row : rows) {
      batch.columns[0].push_back(terms.Store(notation::ParseTerm(row.term).view()));
      batch.weights.push_back(row.weight);
      groups.push_back(row.group);
    }
    batch.rows = rows.size();
    return accumulator.Add(batch, groups);
  }

  std::vector<std::string> Results(Accumulator& accumulator) {
    Column ids;
    EXPECT_OK(accumulator.Finish(0, kGroups, ids));
    std::vector<std::string> results;
    for (const TermId id : ids) results.push_back(ToNTriples(terms.TermOf(id).view()));
    return results;
  }

  static void MergeInto(Accumulator& whole, const Accumulator& part) {
    std::string saved;
    for (uint32_t group = 0; group < kGroups; ++group) part.Save(group, saved);
    ByteReader reader(saved);
    for (uint32_t group = 0; group < kGroups; ++group) EXPECT_OK(whole.Merge(reader, group));
    EXPECT_EQ(reader.rest(), "");
  }

  MemoryTerms terms;
  ExpressionContext context{&terms};
};

TEST_F(AccumulatorTest, GivesTheSpecifiedResults) {
  struct Case {
    AggregateFunction function;
    std::vector<Row> rows;
    std::string expected;
  };
  const std::vector<Case> cases = {
      {kCountRows, {{"error", 2}, {"1", 3}}, "5"},
      {kCount, {{"error", 2}, {"'x'^integer", 3}}, "3"},
      {kCount, {{"1", kHalfOfAllRows}}, "9223372036854775808"},
      {kSum, {}, "0"},
      {kSum, {{"1", 2}, {"'03'^int"}}, "5"},
      {kSum, {{"0.1", 10}, {"1"}}, "2.0"},
      {kSum, {{"0.0000001", 3}, {"1"}}, "1.0000003"},
      {kSum, {{"576460752303423487", kHalfOfAllRows}}, "5316911983139663482391856204266602496"},
      {kSum,
       {{"1000000000000000000000000000000000000000", 2}, {"-0.5"}},
       "1999999999999999999999999999999999999999.5"},
      {kSum, {{"1e16"}, {"1e0"}, {"-1e16"}}, "1.0E0"},
      {kSum, {{"'0.5'^float", 3}, {"1"}}, "'2.5E0'^float"},
      {kSum, {{"'INF'^double"}, {"1"}}, "'INF'^double"},
      {kSum, {{"1"}, {"error"}, {"2"}}, "error"},
      {kSum, {{"'1'"}}, "error"},
      {kAvg, {}, "0"},
      {kAvg, {{"1", 3}, {"5"}}, "2.0"},
      {kAvg, {{"2e-1"}, {"0.2"}}, "2.0E-1"},
      {kMin, {}, "error"},
      {kMin, {{"1"}, {"2E-1"}, {"0.5"}}, "2E-1"},
      {kMin, {{"1"}, {"<http://a>"}}, "<http://a>"},
      {kMin, {{"1"}, {"error"}}, "error"},
      {kMax, {{"error"}, {"9"}, {"010"}, {"_:x"}}, "010"},
      {kMax, {{"'b'"}, {"'a'"}}, "'b'"},
      {kSample, {}, "error"},
      {kSample, {{"error"}, {"'a'"}}, "'a'"},
      {kGroupConcat, {}, "''"},
      {kGroupConcat, {{"''"}, {"'a'@en", 2}, {"01"}, {"<http://a>"}}, "'|a|a|01|http://a'"},
      {kGroupConcat, {{"'a'"}, {"error"}}, "error"},
  };
  for (const Case& each : cases) {
    const std::unique_ptr<Accumulator> accumulator = Create(each.function);
    ASSERT_OK(Add(*accumulator, each.rows));
    EXPECT_EQ(Results(*accumulator)[0], ToNTriples(notation::ParseTerm(each.expected).view()))
        << "case " << &each - cases.data();
  }
}

TEST_F(AccumulatorTest, FailsPastItsLimits) {
  for (const AggregateFunction function : {kCountRows, kSum}) {
    EXPECT_THAT(Add(*Create(function), {{"1", kHalfOfAllRows}, {"1", kHalfOfAllRows}}),
                FailsWith(absl::StatusCode::kOutOfRange, "rows"));
  }
  EXPECT_THAT(Add(*Create(kGroupConcat), {{"'a'", kHalfOfAllRows}}),
              FailsWith(absl::StatusCode::kResourceExhausted, "GROUP_CONCAT"));
}

TEST_F(AccumulatorTest, RefusesATruncatedState) {
  for (const AggregateFunction function : {kCount, kAvg, kMax, kGroupConcat}) {
    const std::unique_ptr<Accumulator> part = Create(function, "(* ?a 2e0)");
    ASSERT_OK(Add(*part, {{"1", 300}}));
    std::string saved;
    part->Save(0, saved);
    saved.pop_back();
    ByteReader reader(saved);
    EXPECT_THAT(Create(function)->Merge(reader, 0),
                FailsWith(absl::StatusCode::kDataLoss, "damaged"));
  }
}

TEST_F(AccumulatorTest, CountsTheTextThatItHolds) {
  for (const AggregateFunction function : {kMin, kGroupConcat}) {
    const std::unique_ptr<Accumulator> accumulator = Create(function);
    ASSERT_OK(Add(*accumulator, {{Cat("'", std::string(10'000, 'a'), "'")}}));
    EXPECT_GT(accumulator->bytes(), 10'000);
    accumulator->Resize(0);
    EXPECT_EQ(accumulator->bytes(), 0);
  }
}

TEST_F(AccumulatorTest, MergingWeightedPartsEqualsAddingRowByRow) {
  const std::array functions = {kCount, kSum, kAvg, kMin, kMax, kSample, kGroupConcat};
  const std::array arguments = {"?a", "(coalesce (* ?a 1) 1.5)", "(coalesce (str ?a) ?a)"};
  std::mt19937_64 random(5);
  for (int round = 0; round < 2000; ++round) {
    const AggregateFunction function = notation::Pick(functions, random);
    const std::string_view argument = notation::Pick(arguments, random);
    const std::unique_ptr<Accumulator> direct = Create(function, argument);
    const std::unique_ptr<Accumulator> merged = Create(function, argument);
    std::vector<Row> singles;
    for (int parts = 0; parts < 3; ++parts) {
      std::vector<Row> rows(random() % 5);
      for (Row& row : rows) {
        row = {notation::Pick(notation::AwkwardTerms(), random), 1 + random() % 3,
               static_cast<uint32_t>(random() % kGroups)};
        singles.insert(singles.end(), row.weight, {row.term, 1, row.group});
      }
      const std::unique_ptr<Accumulator> part = Create(function, argument);
      ASSERT_OK(Add(*part, rows));
      MergeInto(*merged, *part);
    }
    if (function != kSample && function != kGroupConcat) std::ranges::shuffle(singles, random);
    ASSERT_OK(Add(*direct, singles));
    ASSERT_EQ(Results(*merged), Results(*direct)) << "round " << round;
  }
}

}  // namespace
}  // namespace atl
