#include "tests/conformance/example_fixture.h"

#include <string>
#include <utility>

#include "common/base/status.h"
#include "master/sparql/parser.h"
#include "tests/answers/expectation.h"
#include "tests/conformance/result_files.h"
#include "tests/support/status_matchers.h"

namespace atl::test {
namespace {

absl::StatusOr<Answer> ParseAnswer(std::string_view text) {
  constexpr std::string_view kGraph = "GRAPH";
  if (text == "true" || text == "false") {
    return Answer{.kind = ResultKind::kBoolean, .boolean = text == "true"};
  }
  if (text.starts_with(kGraph)) return ReadGraph(TriG(text.substr(kGraph.size())));
  ASSIGN_OR_RETURN(const sparql::Query query,
                   sparql::ParseQuery(Cat(kPrefixes, "ASK { VALUES ", text, " }")));
  const sparql::Pattern* values = &query.pattern;
  while (!values->children.empty()) values = &values->children.back();
  Answer answer{.rows = values->rows};
  for (const Variable variable : values->variables) {
    answer.variables.push_back(query.variable_names[static_cast<size_t>(variable)]);
  }
  return answer;
}

::testing::ScopedTrace TraceOf(const std::source_location& place, std::string_view text) {
  constexpr size_t kBytesShown = 2000;
  return {place.file_name(), static_cast<int>(place.line()),
          std::string(text.substr(0, kBytesShown))};
}

}  // namespace

void ExampleFixture::Given(const World& world) {
  subject_.reset();
  ASSERT_OK_AND_ASSIGN(subject_, Subject::Start(GetParam(), world));
}

absl::StatusOr<UpdateSummary> ExampleFixture::TryUpdate(UpdateRequest request) {
  if (subject_ == nullptr) return absl::InternalError("the store did not start");
  request.text.insert(0, kPrefixes);
  return subject_->Update(request);
}

void ExampleFixture::Update(std::string_view text, Place place) {
  const ::testing::ScopedTrace trace = TraceOf(place, text);
  EXPECT_OK(TryUpdate(text));
}

void ExampleFixture::Update(std::string_view text, uint64_t removed, uint64_t added, Place place) {
  const ::testing::ScopedTrace trace = TraceOf(place, text);
  ASSERT_OK_AND_ASSIGN(const UpdateSummary summary, TryUpdate(text));
  EXPECT_EQ(summary.removed, removed);
  EXPECT_EQ(summary.added, added);
}

void ExampleFixture::ExpectStored(std::string_view trig, Place place) {
  const ::testing::ScopedTrace trace = TraceOf(place, trig);
  ASSERT_NE(subject_, nullptr);
  Expectation expected{.answer = {.kind = ResultKind::kDataset}};
  ASSERT_OK_AND_ASSIGN(expected.answer.rows, ParseStatements(TriG(trig)));
  ASSERT_OK_AND_ASSIGN(const Answer actual, subject_->Dump());
  EXPECT_EQ(Difference(expected, actual), "");
}

void ExampleFixture::Expect(std::string_view query, std::string_view answer, Place place) {
  Check({.text = std::string(query)}, answer, /*ordered=*/false, place);
}

void ExampleFixture::Expect(QueryRequest request, std::string_view answer, Place place) {
  Check(std::move(request), answer, /*ordered=*/false, place);
}

void ExampleFixture::ExpectInOrder(std::string_view query, std::string_view answer, Place place) {
  Check({.text = std::string(query)}, answer, /*ordered=*/true, place);
}

void ExampleFixture::Check(QueryRequest request, std::string_view answer, bool ordered,
                           Place place) {
  const ::testing::ScopedTrace trace = TraceOf(place, request.text);
  ASSERT_NE(subject_, nullptr);
  Expectation expected;
  ASSERT_OK_AND_ASSIGN(expected.answer, ParseAnswer(answer));
  for (size_t i = 0; ordered && i < expected.answer.rows.size(); ++i) expected.ranks.push_back(i);
  request.text.insert(0, kPrefixes);
  ASSERT_OK_AND_ASSIGN(const Answer actual, subject_->Query(request));
  const std::string difference = Difference(expected, actual);
  EXPECT_TRUE(difference.empty()) << difference;
}

}  // namespace atl::test
