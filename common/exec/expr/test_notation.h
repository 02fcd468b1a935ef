#pragma once

// A short notation for this folder's tests:
//
//   (substr 'chat'@fr (+ ?a 1))    (xsd:integer '07'^int)    <iri>    _:label    1.5    2e0 error

#include <algorithm>
#include <random>
#include <stdexcept>
#include <string>
#include <vector>

#include "absl/strings/str_split.h"
#include "common/base/status.h"
#include "common/exec/expression.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/vocabulary.h"

namespace atl::notation {

inline std::string_view NextToken(std::string_view& text) {
  text.remove_prefix(text.find_first_not_of(' '));
  const size_t after_quotes = text.starts_with('\'') ? text.find('\'', 1) : 0;
  const size_t end = text.starts_with('(') ? 1 : text.find_first_of(" )", after_quotes);
  const std::string_view token = text.substr(0, std::max<size_t>(end, 1));
  text.remove_prefix(token.size());
  return token;
}

inline Term ParseTerm(std::string_view token) {
  if (token == "error") return {};
  if (token == "true" || token == "false") return Term(TermView::Typed(token, xsd::kBoolean));
  if (token.starts_with('<')) return Term(TermView::Iri(token.substr(1, token.size() - 2)));
  if (token.starts_with("_:")) return Term(TermView::Blank(token.substr(2)));
  if (!token.starts_with('\'')) return Term(TermView::Typed(token, ScanNumber(token).datatype));
  const size_t close = token.find('\'', 1);
  const std::string_view text = token.substr(1, close - 1);
  const std::string_view suffix = token.substr(close + 1);
  if (suffix.empty()) return Term(TermView::String(text));
  if (suffix.starts_with('@')) return Term(TermView::Tagged(text, suffix.substr(1)));
  return Term(TermView::Typed(text, Cat(xsd::kNamespace, suffix.substr(1))));
}

inline Function FunctionNamed(std::string_view name) {
  static const std::vector<std::string> kNames = absl::StrSplit(
      "|| && ! = != < <= > >= in + - * / plus minus bound if coalesce sameterm isiri isblank "
      "isliteral isnumeric str lang datatype iri bnode strdt strlang uuid struuid strlen substr "
      "ucase lcase strstarts strends contains strbefore strafter encode concat langmatches regex "
      "replace abs round ceil floor rand now year month day hours minutes seconds timezone tz md5 "
      "sha1 sha256 sha384 sha512",
      ' ');
  const auto found = std::ranges::find(kNames, name);
  if (found == kNames.end()) throw std::invalid_argument(std::string(name));
  return static_cast<Function>(static_cast<int>(Function::kOr) + (found - kNames.begin()));
}

inline Expression TakeExpression(std::string_view& text) {
  const std::string_view token = NextToken(text);
  if (token.starts_with('?')) {
    return {.function = Function::kVariable, .variable = static_cast<Variable>(token[1] - 'a')};
  }
  if (token != "(") return {.constant = ParseTerm(token)};
  const std::string_view name = NextToken(text);
  Expression call{.function = Function::kCall};
  if (name.starts_with("xsd:")) {
    call.constant = Term(TermView::Iri(Cat(xsd::kNamespace, name.substr(4))));
  } else {
    call.function = FunctionNamed(name);
  }
  if (call.function == Function::kIri) call.constant = ParseTerm("<http://base/a/b>");
  while (!text.starts_with(')')) call.arguments.push_back(TakeExpression(text));
  text.remove_prefix(1);
  return call;
}

inline Expression Parse(std::string_view text) { return TakeExpression(text); }

// The columns ?a, ?b and so on.
inline std::vector<Variable> Variables(size_t count) {
  std::vector<Variable> variables(count);
  for (size_t i = 0; i < count; ++i) variables[i] = static_cast<Variable>(i);
  return variables;
}

// Terms of every kind, many of them equal in value or at the edge of a code's range.
inline const std::vector<std::string>& AwkwardTerms() {
  static const std::vector<std::string> kTerms = absl::StrSplit(
      "error _:x _:y <http://a> <http://b> '' 'a' 'b' 'en' '1' 'a'@en 'a'@en-GB 'b'@fr true false "
      "'1'^boolean 'no'^boolean 0 1 2 -1 -3 01 +2 '1'^int '300'^byte 'x'^integer 16777217 "
      "576460752303423487 576460752303423488 -576460752303423488 9007199254740993 "
      "1234567890123456789012345678901234567890 0.0 1.0 1.00 '1'^decimal 0.1 -0.5 2.5 0.000001 "
      "0.0000001 72057594037.927935 -72057594037.927936 0.333333333333333333 1e0 1e-1 -0e0 2.5e0 "
      "9007199254740992e0 'NaN'^double 'INF'^double '-INF'^float '0.1'^float '16777216'^float "
      "'2020-01-01'^date '2020-01-01Z'^date '2020-01-01+00:00'^date '2020-01-02+14:00'^date "
      "'2020-01-01-10:00'^date '2019-12-31'^date '2020-02-30'^date '2020-01-01T00:00:00'^dateTime "
      "'2020-01-01T00:00:00.000Z'^dateTime '2020-01-01T01:00:00+01:00'^dateTime "
      "'2019-12-31T24:00:00'^dateTime '2020-01-01T00:00:00.0001Z'^dateTime "
      "'2020-01-01T00:00:01Z'^dateTimeStamp '12:00:00'^time '13:00:00+01:00'^time '2020'^gYear "
      "'P1D'^dayTimeDuration 'PT24H'^duration 'P1M'^yearMonthDuration 'a'^custom 'b'^custom",
      ' ');
  return kTerms;
}

template <typename Choices>
const auto& Pick(const Choices& choices, std::mt19937_64& random) {
  return choices[random() % choices.size()];
}

}  // namespace atl::notation
