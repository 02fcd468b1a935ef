#include "common/exec/expr/evaluator.h"

#include <gtest/gtest.h>

#include <set>

#include "common/exec/expr/functions/function.h"
#include "common/exec/expr/id_ranges.h"
#include "common/exec/expr/test_notation.h"
#include "common/rdf/value/comparison.h"
#include "tests/support/memory_terms.h"
#include "tests/support/status_matchers.h"

namespace atl {
namespace {

using notation::AwkwardTerms;
using notation::ParseTerm;
using notation::Pick;

// Records the size of each call, and fails them when told to.
class WatchedTerms final : public TermSource {
 public:
  absl::Status Resolve(std::span<const TermId> ids, TextArena& arena,
                       std::span<TermView> terms) override {
    resolved.push_back(ids.size());
    return failure.ok() ? memory.Resolve(ids, arena, terms) : failure;
  }

  absl::Status Intern(std::span<const TermView> terms, std::span<TermId> ids) override {
    interned.push_back(terms.size());
    return failure.ok() ? memory.Intern(terms, ids) : failure;
  }

  MemoryTerms memory;
  std::vector<size_t> resolved;
  std::vector<size_t> interned;
  absl::Status failure;
};

class EvaluatorTest : public testing::Test {
 protected:
  std::unique_ptr<Evaluator> Create(std::string_view text) {
    Expression expression = notation::Parse(text);
    terms.memory.NameConstants(expression);
    return Evaluator::Create(expression, notation::Variables(batch.columns.size()), context);
  }

  void AddColumn(const std::vector<std::string>& texts) {
    Column& column = batch.columns.emplace_back();
    for (const std::string& text : texts)
      column.push_back(terms.memory.Store(ParseTerm(text).view()));
    batch.rows = texts.size();
  }

  Selection Select(std::string_view text) {
    Selection selection;
    EXPECT_OK(Create(text)->Select(batch, selection)) << text;
    return selection;
  }

  WatchedTerms terms;
  Cancellation cancellation;
  ExpressionContext context{&terms, &cancellation};
  Batch batch;
  Column ids;
};

TEST_F(EvaluatorTest, NeedsNoTextWhereIdsSuffice) {
  AddColumn({"<http://a>", "'a'", "1", "error", "_:x"});
  AddColumn({"1", "2.5", "'2020-01-01'^date", "-3", "7"});
  EXPECT_EQ(Select("(|| (isiri ?a) (! (bound ?a)) (isblank ?a))"), (Selection{0, 3, 4}));
  EXPECT_EQ(Select("(&& (!= ?a <http://a>) (isliteral ?a))"), (Selection{1, 2}));
  EXPECT_EQ(Select("(in ?a <http://z> 'a' 1)"), (Selection{1, 2}));
  EXPECT_EQ(Select("(&& (= (datatype ?a) (datatype '')) (!= ?a 'absent'))"), (Selection{1}));
  EXPECT_EQ(Select("(> (* ?b 2) 4e0)"), (Selection{1, 4}));
  EXPECT_OK(Create("(/ ?b 2)")->Evaluate(batch, ids));
  EXPECT_THAT(terms.resolved, testing::IsEmpty());
  EXPECT_THAT(terms.interned, testing::IsEmpty());
}

TEST_F(EvaluatorTest, ResolvesOnlyTheRowsThatNeedTextAndOnlyOnce) {
  AddColumn({"'ab'", "'ab'", "'b'", "'c'", "'ad'"});
  AddColumn({"1", "1", "1", "0", "1"});
  EXPECT_OK(
      Create("(if (&& ?b (contains ?a 'a')) (ucase (concat ?a ?a)) 0)")->Evaluate(batch, ids));
  EXPECT_THAT(terms.resolved, testing::ElementsAre(3));
  EXPECT_THAT(terms.interned, testing::ElementsAre(2));
  EXPECT_EQ(terms.memory.TermOf(ids[4]).value, "ADAD");
}

TEST_F(EvaluatorTest, ResolvesOneTermForEachLanguage) {
  AddColumn({"'a'@en", "'b'@fr", "'c'@en", "'d'@en-GB", "'e'@fr", "'f'"});
  const std::unique_ptr<Evaluator> evaluator = Create("(langmatches (lang ?a) 'en')");
  for (int round = 0; round < 2; ++round) {
    Selection selection;
    EXPECT_OK(evaluator->Select(batch, selection));
    EXPECT_EQ(selection, (Selection{0, 2, 3}));
  }
  EXPECT_THAT(terms.resolved, testing::ElementsAre(3));
}

TEST_F(EvaluatorTest, PassesOnFailuresAndCancellation) {
  AddColumn({"'a'", "'b'@en"});
  terms.failure = absl::UnavailableError("no master");
  for (const char* text : {"(strlen ?a)", "(lang ?a)", "(in ?a (ucase 'a'))", "(struuid)"}) {
    EXPECT_EQ(Create(text)->Evaluate(batch, ids), terms.failure) << text;
  }
  cancellation.Cancel(absl::DeadlineExceededError("late"));
  EXPECT_EQ(Create("(bound ?a)")->Evaluate(batch, ids), cancellation.status());
}

TEST_F(EvaluatorTest, RefusesToComputeTooMuchText) {
  AddColumn({Cat("'", std::string(1 << 20, 'a'), "'")});
  std::string text = "(concat";
  for (int i = 0; i < 1025; ++i) text += " ?a";
  EXPECT_THAT(Create(text + ")")->Evaluate(batch, ids),
              FailsWith(absl::StatusCode::kResourceExhausted, "1 GiB"));
}

TEST_F(EvaluatorTest, DrawsAnewForEachRow) {
  batch.rows = 300;
  for (const char* text : {"(rand)", "(uuid)", "(struuid)", "(bnode)", "(concat 'a' (struuid))"}) {
    EXPECT_OK(Create(text)->Evaluate(batch, ids));
    EXPECT_EQ(std::set(ids.begin(), ids.end()).size(), batch.rows) << text;
  }
  EXPECT_EQ(Select("(&& (>= (rand) 0) (< (rand) 1))").size(), batch.rows);
}

TEST_F(EvaluatorTest, SlicesABatchForADeepExpression) {
  std::vector<std::string> numbers(500);
  for (size_t i = 0; i < numbers.size(); ++i) numbers[i] = Cat("0", i);
  AddColumn(numbers);
  std::string sum;
  for (int i = 1; i < 999; ++i) sum += "(+ ?a ";
  sum += "?a" + std::string(998, ')');
  EXPECT_OK(Create(sum)->Evaluate(batch, ids));
  for (size_t i = 0; i < batch.rows; ++i) ASSERT_EQ(ids[i], IntegerId(999 * i));
  EXPECT_EQ(Select(Cat("(> ", sum, " 497000)")), (Selection{498, 499}));
}

// Evaluates with no IDs, no caches and no shortcuts.
class PlainInterpreter {
 public:
  explicit PlainInterpreter(std::vector<Term> row) : row_(std::move(row)) {}

  Value Evaluate(const Expression& expression) {
    if (expression.function == Function::kConstant) return Value::Of(expression.constant.view());
    if (expression.function == Function::kVariable) {
      return Value::Of(row_[static_cast<size_t>(expression.variable)].view());
    }
    std::vector<Value> values;
    for (const Expression& argument : expression.arguments) values.push_back(Evaluate(argument));
    std::vector<std::optional<bool>> truths;
    switch (expression.function) {
      case Function::kBound:
        return Value::Boolean(!values[0].is_error());
      case Function::kCoalesce:
        return values[values[0].is_error() ? 1 : 0];
      case Function::kIf: {
        const std::optional<bool> truth = EffectiveBoolean(values[0]);
        return truth ? values[*truth ? 1 : 2] : Value();
      }
      case Function::kIn:
        for (size_t i = 1; i < values.size(); ++i) truths.push_back(Equal(values[0], values[i]));
        return Junction(true, truths);
      case Function::kOr:
      case Function::kAnd:
        for (const Value& value : values) truths.push_back(EffectiveBoolean(value));
        return Junction(expression.function == Function::kOr, truths);
      default:
        return Call(expression, values);
    }
  }

 private:
  static Value Junction(bool decisive, const std::vector<std::optional<bool>>& truths) {
    if (std::ranges::count(truths, std::optional(decisive)) > 0) return Value::Boolean(decisive);
    return std::ranges::count(truths, std::optional<bool>()) > 0 ? Value()
                                                                 : Value::Boolean(!decisive);
  }

  Value Call(const Expression& call, const std::vector<Value>& values) {
    std::vector<const Value*> arguments;
    for (const Value& value : values) {
      if (value.is_error()) return {};
      arguments.push_back(&value);
    }
    return MakeFunction(call)(Arguments(arguments), scratch_);
  }

  std::vector<Term> row_;
  Scratch scratch_;
};

std::string RandomExpression(int depth, std::mt19937_64& random) {
  static const std::vector<std::string> kShapes = absl::StrSplit(
      "= ..,!= ..,< ..,<= ..,> ..,>= ..,+ ..,- ..,* ..,/ ..,sameterm ..,|| ...,&& ..,! .,if ...,"
      "coalesce ..,in ..,in ......,bound .,isiri .,isblank .,isliteral .,isnumeric .,str .,lang .,"
      "datatype .,langmatches ..,strdt ..,lcase .,iri .,round .,minus .,year .,xsd:decimal .",
      ',');
  if (depth == 0 || random() % 5 == 0) {
    return random() % 2 == 0 ? Pick(AwkwardTerms(), random) : random() % 2 == 0 ? "?a" : "?b";
  }
  std::string text = "(";
  for (const char part : Pick(kShapes, random)) {
    text += part == '.' ? " " + RandomExpression(depth - 1, random) : std::string(1, part);
  }
  return text + ")";
}

class EvaluatorProperty : public EvaluatorTest {
 protected:
  // About a third of the terms that are not inline get local IDs.
  EvaluatorProperty() {
    for (const std::string& text : AwkwardTerms()) {
      const Term term = ParseTerm(text);
      all.push_back(random() % 3 == 0 ? terms.memory.Name(term.view())
                                      : terms.memory.Store(term.view()));
    }
    batch = Batch(2);
  }

  void AddRow(TermId first, TermId second) {
    batch.columns[0].push_back(first);
    batch.columns[1].push_back(second);
    ++batch.rows;
  }

  void ExpectAgreement(const std::string& text, Evaluator& evaluator) {
    const Expression expression = notation::Parse(text);
    Selection selection;
    Selection expected_selection;
    ASSERT_OK(evaluator.Evaluate(batch, ids));
    ASSERT_OK(evaluator.Select(batch, selection));
    for (uint32_t row = 0; row < batch.rows; ++row) {
      const Term first = terms.memory.TermOf(batch.columns[0][row]);
      const Term second = terms.memory.TermOf(batch.columns[1][row]);
      PlainInterpreter interpreter({first, second});
      const Value expected = interpreter.Evaluate(expression);
      TextArena arena;
      ASSERT_EQ(ids[row], terms.memory.Name(Spell(expected, arena)))
          << text << " for " << ToNTriples(first.view()) << " and " << ToNTriples(second.view());
      if (EffectiveBoolean(expected).value_or(false)) expected_selection.push_back(row);
    }
    ASSERT_EQ(selection, expected_selection) << text;
  }

  std::mt19937_64 random{3};
  std::vector<TermId> all;
};

TEST_F(EvaluatorProperty, OperatorsOnIdsAgreeWithValuesForEveryPair) {
  for (const TermId first : all) {
    for (const TermId second : all) AddRow(first, second);
  }
  for (const char* name : {"=", "!=", "<", "<=", ">", ">=", "+", "-", "*", "sameterm", "in"}) {
    const std::string text = Cat("(", name, " ?a ?b)");
    ExpectAgreement(text, *Create(text));
  }
}

TEST_F(EvaluatorProperty, EqualityWithAConstantAgreesWithValuesForEveryPair) {
  for (const TermId id : all) AddRow(id, id);
  for (const std::string& constant : AwkwardTerms()) {
    for (const char* name : {"=", "in"}) {
      const std::string text = Cat("(", name, " ?a ", constant, ")");
      ExpectAgreement(text, *Create(text));
    }
  }
}

TEST_F(EvaluatorProperty, RandomExpressionsAgreeWithAPlainInterpreter) {
  for (int round = 0; round < 1500 && !HasFailure(); ++round) {
    const std::string text = RandomExpression(1 + round % 3, random);
    const std::unique_ptr<Evaluator> evaluator = Create(text);
    for (int repeat = 0; repeat < 2; ++repeat) {
      batch.Clear();
      for (uint64_t rows = random() % 24; rows > 0; --rows) {
        const TermId first = Pick(all, random);
        AddRow(first, Pick(all, random));
      }
      ExpectAgreement(text, *evaluator);
    }
  }
}

TEST_F(EvaluatorProperty, DescendingKeysReverseTheOrderAndLeaveTiesToTheNextKey) {
  for (const TermId id : all) AddRow(id, Pick(all, random));
  std::vector<std::string> first(batch.rows);
  std::vector<std::string> second(batch.rows);
  std::vector<std::string> both(batch.rows);
  ASSERT_OK(Create("?a")->AppendSortKeys(batch, false, first));
  ASSERT_OK(Create("?b")->AppendSortKeys(batch, false, second));
  ASSERT_OK(Create("?a")->AppendSortKeys(batch, true, both));
  ASSERT_OK(Create("?b")->AppendSortKeys(batch, false, both));
  for (size_t i = 0; i < batch.rows; ++i) {
    for (size_t j = 0; j < batch.rows; ++j) {
      ASSERT_EQ(both[i] < both[j], std::tie(first[j], second[i]) < std::tie(first[i], second[j]));
    }
  }
}

TEST_F(EvaluatorTest, RangesHoldEveryIdThatPassesAndNoInlineNumberThatFails) {
  AddColumn(AwkwardTerms());
  std::mt19937_64 random(4);
  const auto comparison = [&random] {
    const std::string name = Pick(std::array{"<", "<=", "=", ">=", ">"}, random);
    const std::string& constant = Pick(AwkwardTerms(), random);
    return random() % 2 == 0 ? Cat("(", name, " ?a ", constant, ")")
                             : Cat("(", name, " ", constant, " ?a)");
  };
  int restricted = 0;
  for (int round = 0; round < 3000; ++round) {
    std::string text = comparison();
    if (round % 2 == 0) text = Cat("(&& ", text, " ", comparison(), ")");
    const auto ranges = RangesSatisfying(std::array{notation::Parse(text)}, Variable{0});
    if (!ranges) continue;
    ++restricted;
    for (size_t i = 1; i < ranges->size(); ++i)
      ASSERT_LT((*ranges)[i - 1].last, (*ranges)[i].first);
    const Selection passing = Select(text);
    for (uint32_t row = 0; row < batch.rows; ++row) {
      const TermId id = batch.columns[0][row];
      const bool held = std::ranges::any_of(
          *ranges, [id](const IdRange& range) { return range.first <= id && id <= range.last; });
      const bool passes = std::ranges::binary_search(passing, row);
      const bool is_tight = round % 2 == 1 && IsInline(id) && TagOf(id) != Tag::kDate &&
                            text.find("NaN") == std::string::npos;
      ASSERT_TRUE(is_tight ? held == passes : held || !passes) << text << AwkwardTerms()[row];
    }
  }
  EXPECT_GT(restricted, 1500);
}

TEST(RangesSatisfying, LeavesOtherConditionsUnrestricted) {
  for (const char* text : {"(< ?b 1)", "(!= ?a 1)", "(|| (< ?a 1) ?b)", "(! (< ?a 1))", "(< ?a ?b)",
                           "(< ?a 'x')", "(= ?a 'x'^integer)", "(< (abs ?a) 1)"}) {
    EXPECT_EQ(RangesSatisfying(std::array{notation::Parse(text)}, Variable{0}), std::nullopt)
        << text;
  }
}

}  // namespace
}  // namespace atl
