#include "common/rdf/value/value.h"

#include <gtest/gtest.h>

#include <bit>
#include <cmath>
#include <cstdlib>
#include <deque>
#include <random>
#include <string>
#include <vector>

#include "common/base/status.h"
#include "common/rdf/value/comparison.h"
#include "common/rdf/value/floating.h"
#include "common/rdf/value/long_arithmetic.h"
#include "common/rdf/value/sort_key.h"

namespace atl {
namespace {

// Rich in zeros and nines, with lengths on both sides of what 64 and 128 bits hold.
std::string RandomDecimal(std::mt19937_64& random) {
  constexpr std::string_view kDigits = "000999123456785";
  const auto digits = [&](uint64_t least) {
    const uint64_t most = random() % 3 == 0 ? 42 : 8;
    std::string text(least + random() % most, '0');
    for (char& digit : text) digit = kDigits[random() % kDigits.size()];
    return text;
  };
  std::string text = random() % 2 == 0 ? "-" : "";
  text += random() % 4 == 0 ? "0" : digits(1);
  return random() % 3 == 0 ? text : text + "." + digits(0);
}

std::string KeyOf(const Value& value) {
  std::string key;
  AppendSortKey(value, key);
  return key;
}

TEST(Decimal, ShortArithmeticAgreesWithLong) {
  std::mt19937_64 random(6);
  for (int round = 0; round < 40'000; ++round) {
    const std::string left_text = RandomDecimal(random);
    const std::string right_text = RandomDecimal(random);
    const Decimal left = Decimal::Parse(left_text).value();
    const Decimal right = Decimal::Parse(right_text).value();
    const auto operation = static_cast<Arithmetic>(round % 4);
    if (operation == Arithmetic::kDivide && right.sign() == 0) continue;
    Decimal::Buffer left_buffer;
    Decimal::Buffer right_buffer;
    const std::string expected =
        LongArithmetic(operation, left.ToDigits(left_buffer), right.ToDigits(right_buffer)).value();
    Scratch scratch;
    const Decimal result = Decimal::Apply(operation, left, right, scratch);
    ASSERT_EQ(result.ToString(), Decimal::Parse(expected).value().ToString())
        << left_text << " and " << right_text << " in round " << round;
    if (operation == Arithmetic::kSubtract) {
      ASSERT_TRUE((left <=> right) == (result.sign() <=> 0)) << left_text << " and " << right_text;
    }
  }
}

TEST(Decimal, RoundsToTheNearestFloatAndDouble) {
  std::mt19937_64 random(7);
  for (int round = 0; round < 20'000; ++round) {
    const std::string text = RandomDecimal(random);
    const Decimal number = Decimal::Parse(text).value();
    ASSERT_EQ(number.ToDouble(), std::strtod(text.c_str(), nullptr)) << text;
    ASSERT_EQ(number.ToFloat(), std::strtof(text.c_str(), nullptr)) << text;
  }
}

TEST(Floating, WrittenFormsReadBack) {
  std::mt19937_64 random(8);
  for (int round = 0; round < 20'000; ++round) {
    const auto wide = std::bit_cast<double>(random());
    const auto narrow = std::bit_cast<float>(static_cast<uint32_t>(random()));
    if (!std::isfinite(wide) || !std::isfinite(narrow)) continue;
    ASSERT_EQ(ParseDouble(CanonicalForm(wide)), wide);
    ASSERT_EQ(ParseDouble(DecimalForm(wide)), wide);
    ASSERT_EQ(ParseFloat(CanonicalForm(narrow)), narrow);
  }
}

TEST(SortKey, OrdersEveryKindOfTerm) {
  const std::string tiny = Cat("0.", std::string(400, '0'), "1");
  const std::string huge(400, '9');
  const std::string negative_huge = Cat("-", huge);
  const auto typed = TermView::Typed;
  const std::vector<TermView> terms = {{},
                                       TermView::Blank("b"),
                                       TermView::Iri("http://a"),
                                       TermView::Iri("http://a/"),
                                       typed("NaN", xsd::kDouble),
                                       typed("-INF", xsd::kFloat),
                                       typed(negative_huge, xsd::kInteger),
                                       typed("-10", xsd::kByte),
                                       typed("-0e0", xsd::kDouble),
                                       typed(tiny, xsd::kDecimal),
                                       typed("5e-324", xsd::kDouble),
                                       typed("1e308", xsd::kDouble),
                                       typed(huge, xsd::kInteger),
                                       typed("INF", xsd::kDouble),
                                       typed("0", xsd::kBoolean),
                                       typed("true", xsd::kBoolean),
                                       typed("-0001-01-01T00:00:00", xsd::kDateTime),
                                       typed("2000-01-01T01:00:00+02:00", xsd::kDateTime),
                                       typed("2000-01-01T00:00:00Z", xsd::kDateTime),
                                       typed("2000-01-01T00:00:00.0001Z", xsd::kDateTime),
                                       typed("1999-01-01", xsd::kDate),
                                       typed("-PT0.5S", xsd::kDuration),
                                       typed("P1M", xsd::kDuration),
                                       TermView::String(""),
                                       TermView::String("a"),
                                       TermView::Tagged("a", "de"),
                                       TermView::Tagged("a", "EN"),
                                       TermView::String({"a\0", 2}),
                                       TermView::String("a\1"),
                                       TermView::String("a\2"),
                                       TermView::String("é"),
                                       typed("z", "http://type"),
                                       typed("x", xsd::kInteger)};
  for (size_t i = 1; i < terms.size(); ++i) {
    const std::string lower = KeyOf(Value::Of(terms[i - 1]));
    const std::string higher = KeyOf(Value::Of(terms[i]));
    EXPECT_LT(lower, higher) << ToNTriples(terms[i]);
    EXPECT_FALSE(higher.starts_with(lower)) << ToNTriples(terms[i]);
  }
}

TEST(SortKey, AgreesWithComparisonOfNumbers) {
  std::mt19937_64 random(9);
  std::deque<std::string> texts;
  std::vector<Value> numbers;
  std::vector<std::string> keys;
  for (int i = 0; i < 200; ++i) {
    const std::string& text = texts.emplace_back(RandomDecimal(random));
    for (const std::string_view datatype : {xsd::kDecimal, xsd::kFloat, xsd::kDouble}) {
      keys.push_back(KeyOf(numbers.emplace_back(Value::Of(TermView::Typed(text, datatype)))));
    }
  }
  for (size_t i = 0; i < numbers.size(); ++i) {
    for (size_t j = 0; j < numbers.size(); ++j) {
      const std::partial_ordering order = Compare(numbers[i], numbers[j]).value();
      // Promotion can make numbers of different types equal that are not.
      if (order == 0 && numbers[i].type != numbers[j].type) continue;
      ASSERT_TRUE(order == (keys[i] <=> keys[j])) << numbers[i].text << " and " << numbers[j].text;
    }
  }
}

}  // namespace
}  // namespace atl
