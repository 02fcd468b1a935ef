#include "tests/property/expression_writer.h"

#include <array>

#include "absl/strings/str_replace.h"
#include "tests/property/words.h"

namespace atl::test {
namespace {

constexpr std::array kComparators = {"=", "=", "!=", "!=", "<", "<=", "<=", ">", ">=", ">="};

// In these, $ stands for a variable.
constexpr std::array kTests = {"BOUND ( $ )",
                               "BOUND ( $ )",
                               "! BOUND ( $ )",
                               "! BOUND ( $ )",
                               "isIRI ( $ )",
                               "! isBlank ( $ )",
                               "isLiteral ( $ )",
                               "isNumeric ( $ )",
                               "$",
                               "( $ = $ )",
                               "sameTerm ( $ , $ )",
                               "( LANG ( $ ) = '' )",
                               "langMatches ( LANG ( $ ) , 'en' )",
                               "( DATATYPE ( $ ) = xsd:integer )",
                               "CONTAINS ( STR ( $ ) , '1' )",
                               "STRSTARTS ( STR ( $ ) , 'http://one' )",
                               "REGEX ( STR ( $ ) , '[02468a]' )",
                               "true",
                               "false",
                               "( 1 / 0 = 1 )"};

// Several give back a term of the data, which must then join with the stored one.
constexpr std::array kFunctionsOfATerm = {"STR ( $ )",
                                          "IRI ( STR ( $ ) )",
                                          "STRDT ( STR ( $ ) , DATATYPE ( $ ) )",
                                          "STRLANG ( STR ( $ ) , 'en' )",
                                          "CONCAT ( STR ( $ ) , 'b' )",
                                          "SUBSTR ( STR ( $ ) , 1 , 1 )",
                                          "DATATYPE ( $ )",
                                          "COALESCE ( $ , 'none' )"};

constexpr std::array kNumbersOfATerm = {"$",
                                        "$",
                                        "$",
                                        "( $ + 1 )",
                                        "( $ * 2 )",
                                        "( 4 / $ )",
                                        "xsd:integer ( $ )",
                                        "STRLEN ( STR ( $ ) )",
                                        "COALESCE ( $ - 0 , 1 )"};

std::string Applied(const char* form, const std::string& variable) {
  return absl::StrReplaceAll(form, {{"$", variable}});
}

}  // namespace

std::string ExpressionWriter::Condition(const Variables& scope, int depth) {
  if (depth > 0 && random_.Percent(25)) {
    const std::string group = write_group_();
    if (!group.empty()) return Words({random_.OneOf({"EXISTS", "NOT EXISTS"}), group});
  }
  if (depth > 0 && random_.Percent(30)) {
    if (random_.Percent(20)) return Words({"( ! (", Condition(scope, depth - 1), ") )"});
    return Words({"(", Condition(scope, depth - 1), random_.OneOf({"||", "||", "&&"}),
                  Condition(scope, depth - 1), ")"});
  }
  return random_.Percent(60) ? Comparison(scope) : Test(scope);
}

std::string ExpressionWriter::Comparison(const Variables& scope) {
  const std::string variable =
      random_.Percent(60) ? witnesses_.PickLiteralVariable(scope) : witnesses_.PickVariable(scope);
  const auto constant = [&] { return witnesses_.ConstantFor(variable); };
  const auto operand = [&] {
    return random_.Percent(35) ? witnesses_.PickVariable(scope) : constant();
  };
  switch (random_.Below(10)) {
    case 0:
      return Words({random_.OneOf({"", "!"}), "sameTerm (", variable, ",", operand(), ")"});
    case 1:
      return Words({"(", variable, random_.OneOf({"IN", "NOT IN"}), "(",
                    Repeated(random_.Below(4), ",", operand), ") )"});
    case 2:
      return Words({"(", variable, random_.OneOf({">", ">="}), constant(), "&&", variable,
                    random_.OneOf({"<", "<="}), constant(), ")"});
    case 3:
      return Words({"(", constant(), random_.OneOf(kComparators), variable, ")"});
    case 4:
      return Words({"(", Number(scope), random_.OneOf(kComparators), Number(scope), ")"});
    case 5:
      return Words({"(", variable, random_.OneOf({"=", "!="}), operand(), ")"});
    default:
      return Words({"(", variable, random_.OneOf(kComparators), operand(), ")"});
  }
}

std::string ExpressionWriter::Test(const Variables& scope) {
  const std::string variable = witnesses_.PickVariable(scope);
  return Applied(random_.OneOf(kTests), variable);
}

std::string ExpressionWriter::Number(const Variables& scope) {
  const std::string variable = witnesses_.PickLiteralVariable(scope);
  return Applied(random_.OneOf(kNumbersOfATerm), variable);
}

std::string ExpressionWriter::Value(const Variables& scope, int depth) {
  switch (random_.Below(depth > 0 ? 9 : 6)) {
    case 0:
      return witnesses_.AnyConstant();
    case 1:
    case 2:
      return witnesses_.PickVariable(scope);
    case 3:
      return Number(scope);
    case 4:
    case 5: {
      const std::string variable = witnesses_.PickVariable(scope);
      return Applied(random_.OneOf(kFunctionsOfATerm), variable);
    }
    case 6:
      return Condition(scope, depth - 1);
    case 7:
      return Words({"COALESCE (", Value(scope, depth - 1), ",", Value(scope, depth - 1), ")"});
    default:
      return Words({"IF (", Condition(scope, depth - 1), ",", Value(scope, depth - 1), ",",
                    Value(scope, depth - 1), ")"});
  }
}

std::string ExpressionWriter::Aggregate(const Variables& scope) {
  const char* distinct = random_.Percent(30) ? "DISTINCT" : "";
  const auto argument = [&] {
    return random_.Percent(70) ? witnesses_.PickVariable(scope) : Value(scope, 1);
  };
  switch (random_.Below(12)) {
    case 0:
    case 1:
    case 2:
      return Words({"COUNT (", distinct, "* )"});
    case 3:
    case 4:
      return Words({"COUNT (", distinct, argument(), ")"});
    case 5:
    case 6:
      return Words({random_.OneOf({"SUM", "SUM", "AVG"}), "(", distinct, Number(scope), ")"});
    case 7:
    case 8:
      return Words({random_.OneOf({"MIN", "MAX"}), "(", distinct, argument(), ")"});
    case 9:
      return Words({random_.OneOf({"", "isLiteral", "isLiteral"}), "( SAMPLE (", distinct,
                    argument(), ") )"});
    case 10:
      return Words({random_.OneOf({"", "STRLEN", "STRLEN", "STRLEN"}), "( GROUP_CONCAT (", distinct,
                    random_.OneOf({"", "STR"}), "(", argument(), ")",
                    random_.OneOf({"", "; SEPARATOR = '--'", "; SEPARATOR = ''"}), ") )"});
    default:
      return Words({"( COUNT (", argument(), ") * 2 + SUM (", Number(scope), ") )"});
  }
}

}  // namespace atl::test
