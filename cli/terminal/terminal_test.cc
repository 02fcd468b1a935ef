#include <array>
#include <random>

#include "cli/terminal/progress.h"
#include "cli/terminal/result_printer.h"
#include "cli/terminal/table.h"
#include "cli/terminal/text.h"
#include "common/rdf/vocabulary.h"
#include "tests/support/status_matchers.h"

namespace atl::cli {
namespace {

using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::Not;

class Captured final : public ByteSink {
 public:
  absl::Status Write(std::string_view bytes) override {
    text.append(bytes);
    return absl::OkStatus();
  }

  std::string text;
};

TEST(Text, ControlsAndStrayBytesAreSpelledOut) {
  EXPECT_EQ(EscapeControls("a\x1b[2J\x7f\xc2\x9b\xe2\x80\xae\xe2\x81\xa6\x9b\ré"),
            R"(a\u001B[2J\u007F\u009B\u202E\u2066\x9B\u000Dé)");
  EXPECT_EQ(EscapeControls("a\tb\nc\r\n"), "a\tb\nc\r\n");
  EXPECT_EQ(EscapeLine("a\tb\n"), R"(a\u0009b\u000A)");
}

TEST(Text, TheFilterGivesTheSameTextWhereverItIsCut) {
  constexpr std::array kParts = {"a",        "\r",           "\n",   "é",   "😀",
                                 "\xc2\x9b", "\xe2\x80\xae", "\xe2", "\x80"};
  std::mt19937 random(1);
  for (int round = 0; round < 500; ++round) {
    std::string text;
    for (size_t parts = random() % 12; parts > 0; --parts) text += kParts[random() % kParts.size()];
    ControlFilter filter;
    std::string filtered;
    for (size_t start = 0, size = 0; start < text.size(); start += size) {
      size = random() % 4;
      filtered += filter.Add(text.substr(start, size), /*last=*/false);
    }
    ASSERT_EQ(filtered + filter.Add({}, /*last=*/true), EscapeControls(text));
  }
}

TEST(Text, NumbersAndDurationsReadWell) {
  EXPECT_EQ(WithCommas(999), "999");
  EXPECT_EQ(WithCommas(1234567), "1,234,567");
  EXPECT_EQ(Plural(1, "row"), "1 row");
  EXPECT_EQ(Plural(0, "row"), "0 rows");
  EXPECT_EQ(Rounded(950), "950");
  EXPECT_EQ(Rounded(12'345), "12.3k");
  EXPECT_EQ(Rounded(999'999), "1.0M");
  EXPECT_EQ(DurationText(absl::Microseconds(1240)), "1.2 ms");
  EXPECT_EQ(DurationText(absl::Milliseconds(3420)), "3.4 s");
  EXPECT_EQ(DurationText(absl::Seconds(59.99)), "1 min 0 s");
  EXPECT_EQ(DurationText(absl::Minutes(125)), "2 h 5 min");
}

TEST(Table, AlignsByDisplayWidth) {
  Captured out;
  Table table({"name", "n"}, out);
  ASSERT_OK(table.Add({"日本語", "1"}));
  ASSERT_OK(table.Add({"e\u0301", "22"}));
  ASSERT_OK(table.Add({"\x1b", ""}));
  ASSERT_OK(table.Finish());
  EXPECT_EQ(out.text,
            "name   | n\n"
            "-------+---\n"
            "日本語 | 1\n"
            "e\u0301      | 22\n"
            "\\u001B |\n");
}

TEST(Table, StreamsInPagesAndRepeatsTheHeadingWhenAColumnGrows) {
  Captured out;
  Table table({"a", "b"}, out);
  for (size_t row = 0; row < 2 * Table::kPageRows; ++row) ASSERT_OK(table.Add({"1", "2"}));
  EXPECT_EQ(std::ranges::count(out.text, '\n'), 2 + 2 * Table::kPageRows);
  ASSERT_OK(table.Add({"333", "4"}));
  ASSERT_OK(table.Finish());
  EXPECT_THAT(out.text, EndsWith("1 | 2\na   | b\n----+--\n333 | 4\n"));
}

TEST(Table, AHugeCellIsWholeAndWidensNoOtherRowToItsSize) {
  Captured out;
  Table table({"a", "b"}, out);
  const std::string huge(100'000, 'x');
  ASSERT_OK(table.Add({huge, "1"}));
  ASSERT_OK(table.Add({"y", "2"}));
  ASSERT_OK(table.Finish());
  EXPECT_THAT(out.text, HasSubstr(huge + " | 1\n"));
  EXPECT_LT(out.text.size(), huge.size() + 4 * Table::kMaxColumnWidth);
}

TEST(ResultPrinter, TableCellsAreShortOnlyWhereTurtleReadsTheSameTerm) {
  const Prefixes prefixes = {{"a", "x:a/"}, {"b", "x:a/b"}, {"xsd", std::string(xsd::kNamespace)}};
  const std::vector<std::pair<TermView, std::string>> cases = {
      {{}, ""},
      {TermView::Iri("x:a/c"), "a:c"},
      {TermView::Iri("x:a/bc"), "b:c"},
      {TermView::Iri("x:a/c/d"), "<x:a/c/d>"},
      {TermView::Tagged("a\nb", "en"), R"("a\nb"@en)"},
      {TermView::String("7"), R"("7")"},
      {TermView::Typed("007", xsd::kInteger), "007"},
      {TermView::Typed("true", xsd::kBoolean), "true"},
      {TermView::Typed("7", xsd::kDecimal), R"("7"^^xsd:decimal)"}};
  for (const auto& [term, cell] : cases) EXPECT_EQ(TermForTable(term, prefixes), cell);
}

absl::StatusOr<std::string> Print(OutputFormat format, ResultKind kind, bool to_terminal) {
  Captured out;
  ResultPrinter printer(format, {}, to_terminal, out);
  const TermView term = TermView::Iri("x:a");
  const uint64_t repeats = 2;
  const bool graph = kind == ResultKind::kGraph;
  RETURN_IF_ERROR(printer.Begin({kind, std::vector<std::string>(graph ? 0 : 1, "v")}));
  ResultRows rows{.size = 1, .repeats = {&repeats, graph ? 0U : 1U}};
  rows.columns.assign(graph ? 3 : 1, {&term, 1});
  RETURN_IF_ERROR(kind == ResultKind::kBoolean ? printer.Boolean(true) : printer.Rows(rows));
  RETURN_IF_ERROR(printer.End());
  return out.text + printer.Summary();
}

TEST(ResultPrinter, ChoosesAFormatThatSuitsTheResultAndTheReader) {
  EXPECT_EQ(Print({}, ResultKind::kSolutions, true).value(), "v\n-----\n<x:a>\n<x:a>\n2 rows");
  EXPECT_EQ(Print({}, ResultKind::kSolutions, false).value(), "?v\n<x:a>\n<x:a>\n2 rows");
  EXPECT_EQ(Print({}, ResultKind::kBoolean, true).value(), "true\n1 answer");
  EXPECT_EQ(Print({}, ResultKind::kGraph, false).value(), "<x:a> <x:a> <x:a> .\n1 triple");
  EXPECT_THAT(Print({.table = true}, ResultKind::kGraph, false).value(),
              HasSubstr("subject | predicate | object\n"));
  EXPECT_THAT(Print({.standard = ResultFormat::kCsv}, ResultKind::kGraph, false),
              FailsWith(absl::StatusCode::kFailedPrecondition, "cannot carry"));
}

TEST(Progress, ShowsTheShareTheRateAndTheTimeLeft) {
  ProgressState state{{.statements = 5'000'000}, 250, 1000, absl::Seconds(2)};
  EXPECT_EQ(ProgressLine(state, 80),
            "Reading  [####------------]  25%  5.0M statements  2.5M/s  6 s left");
  state.total_bytes.reset();
  EXPECT_EQ(ProgressLine(state, 80), "Reading    5.0M statements  2.5M/s");
  state.load = {LoadProgress::Phase::kIndexing, 12, 0.01};
  EXPECT_EQ(ProgressLine(state, 60), "Indexing   1%  12 statements  3 min 18 s left");
  state.load.phase = LoadProgress::Phase::kCommitting;
  EXPECT_EQ(ProgressLine(state, 80), "Committing  12 statements");
  state = {.load = {.statements = 3}, .activity = "Writing", .total_statements = 4};
  EXPECT_EQ(ProgressLine(state, 60), "Writing   75%  3 statements");
}

TEST(Progress, FitsAnyTerminalAndSurvivesOddFigures) {
  for (size_t columns = 1; columns < 120; ++columns) {
    for (const uint64_t bytes : {0, 1, 1000, 5000}) {
      const std::string line = ProgressLine({{}, bytes, 1000, absl::Seconds(bytes % 3)}, columns);
      EXPECT_LT(line.size(), columns);
      EXPECT_THAT(line, Not(::testing::ContainsRegex("nan|inf|[2-9][0-9][0-9]%")));
    }
  }
}

}  // namespace
}  // namespace atl::cli
