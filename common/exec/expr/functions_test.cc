#include <gtest/gtest.h>

#include "common/exec/expr/evaluator.h"
#include "common/exec/expr/test_notation.h"
#include "tests/support/memory_terms.h"
#include "tests/support/status_matchers.h"

namespace atl {
namespace {

enum class Leaves : uint8_t { kConstants, kStoredColumns, kLocalColumns };

void MoveLeavesToColumns(Expression& expression, Leaves leaves, MemoryTerms& terms, Batch& batch) {
  for (Expression& argument : expression.arguments) {
    MoveLeavesToColumns(argument, leaves, terms, batch);
  }
  if (expression.function != Function::kConstant || leaves == Leaves::kConstants) return;
  const TermView term = expression.constant.view();
  batch.columns.push_back(
      {leaves == Leaves::kStoredColumns ? terms.Store(term) : terms.Name(term)});
  expression = {.function = Function::kVariable,
                .variable = static_cast<Variable>(batch.columns.size() - 1)};
}

absl::StatusOr<Term> Evaluate(std::string_view text, Leaves leaves = Leaves::kConstants) {
  MemoryTerms terms;
  Batch batch;
  batch.rows = 1;
  Expression expression = notation::Parse(text);
  MoveLeavesToColumns(expression, leaves, terms, batch);
  terms.NameConstants(expression);
  const ExpressionContext context{.terms = &terms, .now_micros = 1'500'000'000'250'999};
  Column ids;
  RETURN_IF_ERROR(Evaluator::Create(expression, notation::Variables(batch.columns.size()), context)
                      ->Evaluate(batch, ids));
  return terms.TermOf(ids[0]);
}

// Each line is "expression -> result", and must hold wherever the terms come from.
void ExpectResults(std::string_view table) {
  for (const absl::string_view piece :
       absl::StrSplit(ToAbsl(table), '\n', absl::SkipWhitespace())) {
    const std::string_view line = ToStd(piece);
    const size_t arrow = line.rfind(" -> ");
    const Term expected = notation::ParseTerm(line.substr(arrow + 4));
    for (const Leaves leaves :
         {Leaves::kConstants, Leaves::kStoredColumns, Leaves::kLocalColumns}) {
      ASSERT_OK_AND_ASSIGN(const Term result, Evaluate(line.substr(0, arrow), leaves));
      EXPECT_EQ(ToNTriples(result.view()), ToNTriples(expected.view())) << line;
    }
  }
}

TEST(Functions, ArithmeticIsExactAndPromotes) {
  ExpectResults(R"(
    (+ 1 2) -> 3
    (+ 0.1 0.2) -> 0.3
    (+ 1.50 '07'^int) -> 8.5
    (- 2.5 0.5) -> 2.0
    (* 1.5 1.5) -> 2.25
    (* 0.000001 0.000001) -> 0.000000000001
    (+ 576460752303423487 1) -> 576460752303423488
    (* 99999999999999999999 99999999999999999999) -> 9999999999999999999800000000000000000001
    (- 100000000000000000000000000000000000000001 100000000000000000000000000000000000000000) -> 1
    (/ 4 2) -> 2.0
    (/ 2 3) -> 0.666666666666666667
    (/ -1 3000) -> -0.000333333333333333333
    (/ 1.0000000000000000000001 1) -> 1.0000000000000000000001
    (/ 1 0) -> error
    (/ 1 0e0) -> 'INF'^double
    (/ 0 '0'^float) -> 'NaN'^float
    (+ 1 1e2) -> 1.01E2
    (+ 0.1e0 0.2e0) -> 3.0000000000000004E-1
    (+ '0.1'^float 0.2) -> '3.0E-1'^float
    (* '3e38'^float 10) -> 'INF'^float
    (+ 1e999 -1e-999) -> 'INF'^double
    (+ 1 '1') -> error
    (+ 1 '1.0'^integer) -> error
    (+ 1 '128'^byte) -> error
    (minus '01'^short) -> -1
    (minus 0e0) -> -0.0E0
    (plus +1.10) -> 1.1
    (abs -1.5) -> 1.5
    (abs -0e0) -> 0.0E0
    (round 2.5) -> '3'^decimal
    (round -2.5) -> '-2'^decimal
    (round -0.4e0) -> -0.0E0
    (round 0.49999999999999994e0) -> 0.0E0
    (ceil -1.6) -> '-1'^decimal
    (floor -1.6) -> '-2'^decimal
    (floor -0.00000000000000000000000000000000000000001) -> '-1'^decimal
    (ceil 7) -> 7)");
}

TEST(Functions, ComparisonsGoByValue) {
  ExpectResults(R"(
    (= 1 01) -> true
    (= 1.0 1.00) -> true
    (= 0.1 1e-1) -> true
    (= 0.1 '0.1'^float) -> true
    (= 1e-1 '0.1'^float) -> false
    (= 'NaN'^double 'NaN'^double) -> false
    (!= 'NaN'^double 'NaN'^double) -> true
    (>= 'NaN'^double 1) -> false
    (< 9007199254740992 9007199254740993) -> true
    (< 'z' 'é') -> true
    (< false '1'^boolean) -> true
    (< 'a'@en 'b'@en) -> error
    (< <http://a> <http://b>) -> error
    (= 'a'@en 'a'@EN) -> true
    (= 'a' 1) -> false
    (= 'a'^custom 'a'^custom) -> true
    (= 'a'^custom 'b'^custom) -> error
    (!= 'a' 'a'^integer) -> error
    (= 'a'@en 'a'^custom) -> false
    (= <http://a> 'a'^custom) -> false
    (= '2002-04-02T23:00:00-04:00'^dateTime '2002-04-03T02:00:00-01:00'^dateTime) -> true
    (= '1999-12-31T24:00:00'^dateTime '2000-01-01T00:00:00.00Z'^dateTime) -> true
    (< '2000-01-01T00:00:00Z'^dateTime '2000-01-01T00:00:00.000001Z'^dateTime) -> true
    (> '2006-08-23Z'^date '2006-08-22'^date) -> true
    (= '2006-08-23Z'^date '2006-08-23'^date) -> error
    (= '2006-08-23Z'^date '2006-08-23+00:00'^date) -> true
    (!= '2006-08-23'^date '2006-08-23T00:00:00'^dateTime) -> true
    (< '2006-08-23'^date '2007-08-23T00:00:00'^dateTime) -> error
    (= 'P1D'^dayTimeDuration 'PT24H'^duration) -> true
    (< 'P1M'^duration 'P40D'^duration) -> error
    (sameterm 1 01) -> false
    (sameterm (+ 1e0 1e0) 2.0E0) -> true
    (sameterm (str <http://a>) 'http://a') -> true)");
}

TEST(Functions, LogicHasThreeValues) {
  ExpectResults(R"(
    (|| error true) -> true
    (|| false error false) -> error
    (&& error false) -> false
    (&& 'a'@en 1 0.5 true) -> true
    (|| '' 0 0.0 'NaN'^float 'x'^integer 'x'^boolean) -> false
    (! <http://a>) -> error
    (! 'x'^date) -> error
    (if 1 'a' error) -> 'a'
    (if error 1 2) -> error
    (coalesce error (/ 1 0) 03 4) -> 03
    (coalesce) -> error
    (bound error) -> false
    (bound ?z) -> false
    (in error) -> false
    (in 2 1 error 2.0) -> true
    (in 2 1 error) -> error
    (in 2 'a' <http://a>) -> false)");
}

TEST(Functions, TermsAreTakenApartAndBuilt) {
  ExpectResults(R"(
    (str 007) -> '007'
    (str 2.50) -> '2.50'
    (str _:x) -> error
    (lang 'a'@en-GB) -> 'en-GB'
    (lang 1) -> ''
    (lang <http://a>) -> error
    (datatype 'a') -> <http://www.w3.org/2001/XMLSchema#string>
    (datatype 'a'@en) -> <http://www.w3.org/1999/02/22-rdf-syntax-ns#langString>
    (datatype 'x'^short) -> <http://www.w3.org/2001/XMLSchema#short>
    (datatype (+ '1'^short '1'^byte)) -> <http://www.w3.org/2001/XMLSchema#integer>
    (isnumeric '1200'^byte) -> false
    (isnumeric '18446744073709551615'^unsignedLong) -> true
    (isiri (iri 'x')) -> true
    (isblank _:x) -> true
    (isliteral error) -> error
    (iri '../c#d') -> <http://base/c#d>
    (iri 'a b') -> error
    (iri 'a'@en) -> error
    (strdt '012' (datatype 1)) -> 012
    (strdt 'a' (datatype 'a')) -> 'a'
    (strdt 'a' (datatype 'a'@en)) -> error
    (strlang 'a' 'en-US') -> 'a'@en-US
    (strlang 'a' '') -> error
    (strlang 'a' 'e n') -> error
    (sameterm (bnode 'a' 1) (bnode 'a' 1)) -> true
    (sameterm (bnode 'a' 1) (bnode 'a' 2)) -> false
    (sameterm (bnode) (bnode)) -> false
    (regex (str (uuid)) '^urn:uuid:[0-9a-f-]{14}4[0-9a-f]{3}-[89ab][0-9a-f-]{16}$') -> true
    (strlen) -> error
    (xsd:unknown 1) -> error)");
}

TEST(Functions, StringsGoByCodePoint) {
  ExpectResults(R"(
    (strlen 'żó😀'@pl) -> 3
    (strlen 1) -> error
    (substr 'żó😀x'@pl 2 2) -> 'ó😀'@pl
    (substr '12345' 0 3) -> '12'
    (substr '12345' 1.5 2.6) -> '234'
    (substr '12345' 4 -1) -> ''
    (substr '12345' 99999999999999999999) -> ''
    (substr '12345' 'NaN'^double) -> ''
    (ucase 'straße ǆ'@de) -> 'STRASSE Ǆ'@de
    (lcase 'ΟΔΟΣ A') -> 'οδος a'
    (ucase '') -> ''
    (strstarts 'abc'@en 'ab') -> true
    (strends 'abc'@en 'bc'@EN) -> true
    (contains 'abc' 'b'@en) -> error
    (contains '' 'b') -> false
    (strbefore 'abc'@en 'c') -> 'ab'@en
    (strbefore 'abc'@en 'z') -> ''
    (strafter 'abc'@en '') -> 'abc'@en
    (encode 'a ż/~'@pl) -> 'a%20%C5%BC%2F~'
    (concat) -> ''
    (concat 'a'@en 'b'@en) -> 'ab'@en
    (concat 'a'@en 'b' 'c'@en) -> 'abc'
    (concat 'a' 1) -> error
    (langmatches (lang 'a'@en-GB) 'EN') -> true
    (langmatches 'eng' 'en') -> false
    (langmatches '' '*') -> false
    (md5 'abc') -> '900150983cd24fb0d6963f7d28e17f72'
    (sha1 'abc') -> 'a9993e364706816aba3e25717850c26c9cd0d89d'
    (substr (sha256 'abc') 57) -> 'f20015ad'
    (substr (sha384 'abc') 89) -> '34c825a7'
    (substr (sha512 'abc') 121) -> 'a54ca49f'
    (md5 'abc'@en) -> error)");
}

TEST(Functions, PatternsFollowXPath) {
  ExpectResults(R"(
    (regex 'Éa'@fr '^é.$' 'i') -> true
    (regex '' '') -> true
    (regex 'a' 'a' 'g') -> error
    (regex 'a' '(') -> error
    (regex 'a' '[a') -> error
    (regex 'a' 'a\') -> error
    (regex 'a' '(*ACCEPT)') -> error
    (regex <http://a> 'a') -> error
    (regex 'a.c' 'A.C' 'iq') -> true
    (regex 'abc' 'a.c' 'q') -> false
    (regex 'a b#' 'a [ ] b #' 'x') -> true
    (regex 'xby' '.*b.*') -> true
    (regex 'e' '[a-z-[aeiou]]') -> false
    (regex 'be' '^[a-z-[aeiou-[e]]]+$') -> true
    (regex 'é_-.1' '^\i\c+$') -> true
    (regex '1' '^[\I]$') -> true
    (regex 'ż٣+' '^\w\d\w$') -> true
    (regex '_' '\w') -> false
    (regex 'a-.' '^[\w-.]+$') -> true
    (regex 'a:' '^[:a:]+$') -> true
    (regex 'a β' '^\p{IsBasicLatin}\s\p{IsGreek}$') -> true
    (regex 'a' '[\P{IsBasicLatin}\p{Lu}]') -> false
    (regex 'a' '\p{IsNowhere}') -> error
    (regex 'abab1' '^(ab)\11$') -> true
    (replace 'abcd'@en '(ab)|(a)' '[$1|$2|$7|$10]') -> '[ab|||ab0]cd'@en
    (replace 'banana' 'ana' '\$\\') -> 'b$\na'
    (replace 'aAb' 'a' '$0$0' 'i') -> 'aaAAb'
    (replace 'a.b' '.' '$' 'q') -> 'a$b'
    (replace 'aaa' '^a' 'b') -> 'baa'
    (replace 'é b' '\b' '|') -> '|é| |b|'
    (replace 'a' 'x*' 'b') -> error
    (replace 'a' 'a' '$') -> error
    (replace 'a' 'z' '\n') -> error)");
}

TEST(Functions, PatternsTreatLineEndsAsXPathDoes) {
  for (const auto& [text, expected] :
       std::vector<std::pair<std::string, std::string>>{{"(regex 'a\n' 'a$')", "false"},
                                                        {"(regex 'a\nb' '^b$' 'm')", "true"},
                                                        {"(regex 'a\rb' 'a.b')", "false"},
                                                        {"(regex 'a\nb' 'a.b' 's')", "true"},
                                                        {"(regex 'a\nb' '(?is)A.b')", "true"},
                                                        {"(regex '\f' '\\s')", "false"}}) {
    ASSERT_OK_AND_ASSIGN(const Term result, Evaluate(text));
    EXPECT_EQ(result.value, expected) << text;
  }
}

TEST(Functions, PatternsSearchLongTextsToTheirEnd) {
  std::string text;
  for (int i = 0; i < 50'000; ++i) text += "aé";
  ExpectResults(Cat("(regex '", text, "z' 'éz') -> true\n",  //
                    "(regex '", text, "' '^(a|é)*$') -> true\n", "(regex '", text,
                    "' '.*[yz].*') -> false\n", "(strlen (replace '", text, "' 'é' '')) -> 50000"));
}

TEST(Functions, PatternsFindAMatchAtAnyPlaceAfterMuchBacktracking) {
  for (size_t gap = 4065; gap < 4080; ++gap) {
    const std::string text = Cat(std::string(24, 'a'), "!", std::string(gap, '-'), "éab");
    ExpectResults(Cat("(strafter (replace '", text, "' '(a|aa|é)+b' '[$0]') '[') -> 'éab]'"));
  }
}

TEST(Functions, MomentsKeepTheirZones) {
  ExpectResults(R"(
    (now) -> '2017-07-14T02:40:00.25Z'^dateTime
    (year '-25000-06-15T12:00:00Z'^dateTime) -> -25000
    (year '1999-12-31T24:00:00'^dateTime) -> 2000
    (year '1984'^gYear) -> 1984
    (month '2010-12-31T23:38:02-08:00'^dateTime) -> 12
    (day '2010-12-21+14:00'^date) -> 21
    (hours '2010-12-21T15:38:02-08:00'^dateTime) -> 15
    (hours '2010-12-21'^date) -> error
    (minutes '15:38:02'^time) -> 38
    (seconds '2010-12-21T15:38:02'^dateTime) -> '2'^decimal
    (seconds '1960-12-21T15:38:02.0000005'^dateTime) -> 2.0000005
    (timezone '2010-12-21T15:38:02-08:30'^dateTime) -> '-PT8H30M'^dayTimeDuration
    (timezone '2010-12-21T15:38:02Z'^dateTime) -> 'PT0S'^dayTimeDuration
    (timezone '2010-12-21T15:38:02'^dateTime) -> error
    (tz '2010-12-21T15:38:02-08:00'^dateTime) -> '-08:00'
    (tz '2010-12-21T15:38:02'^dateTime) -> ''
    (year '2001-02-29T00:00:00'^dateTime) -> error
    (- '2000-01-01'^date '2000-03-01'^date) -> '-P60D'^dayTimeDuration
    (+ '2000-01-31+02:00'^date 'P1M'^yearMonthDuration) -> '2000-02-29+02:00'^date
    (- '2000-01-01T00:00:00Z'^dateTime 'PT0.5S'^duration) -> '1999-12-31T23:59:59.5Z'^dateTime
    (+ 'PT2H'^dayTimeDuration '23:00:00'^time) -> '01:00:00'^time
    (+ 'P1Y'^yearMonthDuration '-P12M'^yearMonthDuration) -> 'P0M'^yearMonthDuration
    (+ '99999999999-12-31'^date 'P1D'^duration) -> error)");
}

TEST(Functions, CastsFollowXPath) {
  ExpectResults(R"(
    (xsd:string <http://a>) -> 'http://a'
    (xsd:string '0'^boolean) -> 'false'
    (xsd:string 1.0) -> '1'
    (xsd:string 1.25e0) -> '1.25'
    (xsd:string 1e6) -> '1.0E6'
    (xsd:string '0.1'^float) -> '0.1'
    (xsd:string '2000-01-01T00:00:00.000+00:00'^dateTime) -> '2000-01-01T00:00:00Z'
    (xsd:string '9.50'^custom) -> '9.50'
    (xsd:string _:x) -> error
    (xsd:boolean '1') -> true
    (xsd:boolean '0.0') -> error
    (xsd:boolean 'NaN'^double) -> false
    (xsd:integer ' +013 ') -> 13
    (xsd:integer '1.5') -> error
    (xsd:integer '1'@en) -> error
    (xsd:integer -7.875e0) -> -7
    (xsd:integer 1e20) -> 100000000000000000000
    (xsd:integer 'INF'^double) -> error
    (xsd:integer 'x'^integer) -> error
    (xsd:integer true) -> 1
    (xsd:decimal '+33.3300') -> 33.33
    (xsd:decimal '.5') -> 0.5
    (xsd:decimal '1E0') -> error
    (xsd:decimal '0.1'^float) -> 0.1
    (xsd:decimal 13) -> 13.0
    (xsd:double '-10.2E3') -> -1.02E4
    (xsd:double '1.') -> 1.0E0
    (xsd:double '4.9e-324') -> 5.0E-324
    (xsd:double 'inf') -> error
    (xsd:double '0x10') -> error
    (xsd:double <http://a>) -> error
    (xsd:float 16777217) -> '1.6777216E7'^float
    (xsd:byte 127.9) -> '127'^byte
    (xsd:byte 128) -> error
    (xsd:positiveInteger '0') -> error
    (xsd:dateTime '2002-10-10T24:00:00') -> '2002-10-11T00:00:00'^dateTime
    (xsd:dateTime '2002-10-10-05:00'^date) -> '2002-10-10T00:00:00-05:00'^dateTime
    (xsd:dateTime 1) -> error
    (xsd:date '2002-10-10T23:00:00-05:00'^dateTime) -> '2002-10-10-05:00'^date
    (xsd:time '2002-10-10T23:00:00.5Z'^dateTime) -> '23:00:00.5Z'^time
    (xsd:gYear '2002-10-10'^date) -> '2002'^gYear
    (xsd:duration 'P14M1DT25H0.50S') -> 'P1Y2M2DT1H0.5S'^duration
    (xsd:duration 'P1DT') -> error
    (xsd:duration 'P1M1Y') -> error
    (xsd:duration 'P99999999999999999999Y') -> error
    (xsd:dayTimeDuration 'P1M') -> error
    (xsd:dayTimeDuration 'P1M1D'^duration) -> 'P1D'^dayTimeDuration)");
  EXPECT_TRUE(IsKnownFunction(xsd::kString));
  EXPECT_TRUE(IsKnownFunction(xsd::kUnsignedByte));
  EXPECT_FALSE(IsKnownFunction("http://example.org/f"));
}

TEST(Functions, PassingALimitFailsTheQuery) {
  const std::string digits(6000, '7');
  const std::string product = Cat("(* ", digits, " ", digits, ")");
  const std::string backtracking = Cat("(regex '", std::string(60, 'a'), "!' '^(a|aa)+$')");
  for (const Leaves leaves : {Leaves::kConstants, Leaves::kStoredColumns}) {
    EXPECT_THAT(Evaluate(product, leaves),
                FailsWith(absl::StatusCode::kOutOfRange, "10000 digits"));
    EXPECT_THAT(Evaluate(backtracking, leaves),
                FailsWith(absl::StatusCode::kResourceExhausted, "^(a|aa)+$"));
    EXPECT_THAT(Evaluate("(regex 'a' 'a{70000}')", leaves),
                FailsWith(absl::StatusCode::kResourceExhausted, "too costly"));
  }
  ExpectResults(Cat("(if false ", product, " 1) -> 1\n", "(< ", digits, digits, " ", digits, digits,
                    ".5) -> true"));
}

}  // namespace
}  // namespace atl
