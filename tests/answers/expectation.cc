#include "tests/answers/expectation.h"

#include <algorithm>
#include <iterator>
#include <set>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "common/base/status.h"
#include "tests/answers/blank_nodes.h"

namespace atl::test {
namespace {

constexpr size_t kRowsShown = 12;

// Equal terms have equal text.
std::string CellText(Term term) {
  absl::AsciiStrToLower(&term.language);
  return term.kind == TermKind::kUnbound ? "-" : ToNTriples(term.view());
}

TextRow RowText(const Row& row) {
  TextRow text;
  for (const Term& term : row) text.push_back(CellText(term));
  return text;
}

// The rows as text. If there are ranks, each row starts with that of its position, counted from
// `first`, so that a row in the wrong place differs from every expected one.
std::vector<TextRow> RankedText(const std::vector<Row>& rows, const std::vector<size_t>& ranks,
                                size_t first) {
  std::vector<TextRow> texts;
  for (size_t i = 0; i < rows.size(); ++i) {
    TextRow& text = texts.emplace_back(RowText(rows[i]));
    if (ranks.empty()) continue;
    text.insert(text.begin(), first + i < ranks.size() ? Cat("#", ranks[first + i]) : "#?");
  }
  return texts;
}

std::string List(std::string_view title, const std::vector<TextRow>& rows) {
  if (rows.empty()) return "";
  std::string text = Cat(title, " (", rows.size(), "):\n");
  for (size_t i = 0; i < std::min(rows.size(), kRowsShown); ++i) {
    text += Cat("  ", absl::StrJoin(rows[i], "  "), "\n");
  }
  return text;
}

// The rows of `left` that `right` lacks, as multisets, with every blank node counted as the same.
std::vector<TextRow> Without(const std::vector<TextRow>& left, const std::vector<TextRow>& right) {
  std::multiset<TextRow> left_rows;
  std::multiset<TextRow> right_rows;
  for (const TextRow& row : left) left_rows.insert(WithoutLabels(row));
  for (const TextRow& row : right) right_rows.insert(WithoutLabels(row));
  std::vector<TextRow> rest;
  std::ranges::set_difference(left_rows, right_rows, std::back_inserter(rest));
  return rest;
}

std::string RowDifference(const Expectation& expected, const std::vector<Row>& actual) {
  const auto allowed = RankedText(expected.answer.rows, expected.ranks, 0);
  const auto given = RankedText(actual, expected.ranks, expected.offset);
  const auto unexpected = Without(given, allowed);
  if (!unexpected.empty() || given.size() != expected.SlicedSize()) {
    const bool sliced = expected.SlicedSize() < allowed.size();
    return Cat("expected ", expected.SlicedSize(), " rows of (",
               absl::StrJoin(expected.answer.variables, " "), "), got ", given.size(), "\n",
               List("unexpected", unexpected),
               List(sliced ? "left to choose from" : "missing", Without(allowed, given)));
  }
  if (FitsAfterRenaming(given, allowed)) return "";
  return Cat("the blank nodes do not correspond\n", List("expected", allowed), List("got", given));
}

std::string ReducedDifference(Expectation expected, const std::vector<Row>& actual) {
  const auto surplus = Without(RankedText(actual, {}, 0), RankedText(expected.answer.rows, {}, 0));
  if (!surplus.empty()) return List("unexpected", surplus);
  Expectation given{.answer = {.rows = actual}};
  given.RemoveDuplicates();
  expected.RemoveDuplicates();
  return RowDifference(expected, given.answer.rows);
}

// Requires `variables` to be a permutation of the answer's.
std::vector<Row> InColumnOrder(const Answer& answer, const std::vector<std::string>& variables) {
  std::vector<Row> rows(answer.rows.size());
  for (const std::string& variable : variables) {
    const size_t column = std::ranges::find(answer.variables, variable) - answer.variables.begin();
    for (size_t i = 0; i < rows.size(); ++i) rows[i].push_back(answer.rows[i][column]);
  }
  return rows;
}

}  // namespace

size_t Expectation::SlicedSize() const {
  const size_t rest = answer.rows.size() - std::min(answer.rows.size(), offset);
  return std::min(rest, limit.value_or(rest));
}

Answer Expectation::Example() const {
  Answer example{answer.kind, answer.variables, {}, answer.boolean};
  for (size_t i = 0; i < SlicedSize(); ++i) example.rows.push_back(answer.rows[offset + i]);
  return example;
}

void Expectation::RemoveDuplicates() {
  std::set<TextRow> seen;
  std::vector<Row> kept_rows;
  std::vector<size_t> kept_ranks;
  for (size_t i = 0; i < answer.rows.size(); ++i) {
    if (!seen.insert(RowText(answer.rows[i])).second) continue;
    kept_rows.push_back(std::move(answer.rows[i]));
    if (!ranks.empty()) kept_ranks.push_back(ranks[i]);
  }
  answer.rows = std::move(kept_rows);
  ranks = std::move(kept_ranks);
}

std::string Difference(const Expectation& expected, const Answer& actual) {
  const Answer& wanted = expected.answer;
  if (wanted.kind != actual.kind) return "the result is of another kind";
  if (wanted.kind == ResultKind::kBoolean) {
    if (wanted.boolean == actual.boolean) return "";
    return wanted.boolean ? "expected true, got false" : "expected false, got true";
  }
  if (wanted.kind != ResultKind::kSolutions) return RowDifference(expected, actual.rows);
  if (!std::ranges::is_permutation(wanted.variables, actual.variables)) {
    return Cat("expected the variables (", absl::StrJoin(wanted.variables, " "), "), got (",
               absl::StrJoin(actual.variables, " "), ")");
  }
  const std::vector<Row> rows = InColumnOrder(actual, wanted.variables);
  return expected.reduced ? ReducedDifference(expected, rows) : RowDifference(expected, rows);
}

}  // namespace atl::test
