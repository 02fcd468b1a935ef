#include "master/query/profile/notation.h"

#include <algorithm>
#include <array>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "common/base/status.h"
#include "common/base/utf8.h"
#include "common/rdf/vocabulary.h"
#include "master/sparql/grammar/functions.h"

namespace atl {
namespace {

constexpr auto kInfixes = std::to_array<std::pair<Function, std::string_view>>({
    {Function::kOr, " || "},
    {Function::kAnd, " && "},
    {Function::kEqual, " = "},
    {Function::kNotEqual, " != "},
    {Function::kLess, " < "},
    {Function::kLessOrEqual, " <= "},
    {Function::kGreater, " > "},
    {Function::kGreaterOrEqual, " >= "},
    {Function::kAdd, " + "},
    {Function::kSubtract, " - "},
    {Function::kMultiply, " * "},
    {Function::kDivide, " / "},
});

// In the order of AggregateFunction.
constexpr auto kAggregateNames = std::to_array<std::string_view>(
    {"COUNT", "COUNT", "SUM", "AVG", "MIN", "MAX", "SAMPLE", "GROUP_CONCAT"});

std::string_view InfixOf(Function function) {
  for (const auto& [known, text] : kInfixes) {
    if (known == function) return text;
  }
  return {};
}

bool IsPlainName(std::string_view name) {
  return std::ranges::all_of(name, [](char letter) {
    return absl::ascii_isalnum(letter) || letter == '_' || letter == '-';
  });
}

}  // namespace

Notation::Notation(const sparql::Query& query, TermSource& terms)
    : names_(query.variable_names), prefixes_(query.prefixes), terms_(terms) {
  std::ranges::sort(prefixes_);
  absl::flat_hash_set<std::string> taken;
  std::vector<bool> selected(names_.size());
  for (const Variable variable : query.selected) {
    selected[static_cast<size_t>(variable)] = true;
    taken.insert(names_[static_cast<size_t>(variable)]);
  }
  for (size_t i = 0; i < names_.size(); ++i) {
    if (!selected[i] && (names_[i].empty() || !taken.insert(names_[i]).second))
      names_[i] += Cat("#", i);
  }
}

std::string Notation::Of(Variable variable) const {
  const auto number = static_cast<size_t>(variable);
  return number < names_.size() ? Cat("?", Shortened(names_[number], kLongestText))
                                : Cat("?#", number);
}

std::string Notation::Iri(std::string_view iri) const {
  for (const auto& [name, start] : prefixes_) {
    if (iri.starts_with(start) && IsPlainName(iri.substr(start.size())))
      return Shortened(Cat(name, ":", iri.substr(start.size())), kLongestText);
  }
  return Cat("<", Shortened(iri, kLongestText), ">");
}

std::string Notation::Of(const TermView& term) const {
  if (!term.bound()) return "UNDEF";
  if (term.kind == TermKind::kIri) return Iri(term.value);
  std::string value = Shortened(term.value, kLongestText);
  const bool bare = term.datatype == xsd::kInteger || term.datatype == xsd::kBoolean;
  if (bare && !value.empty() && IsPlainName(value)) return value;
  const std::string text = ToNTriples({term.kind, value, {}, term.language});
  return term.datatype.empty() ? text : Cat(text, "^^", Iri(term.datatype));
}

std::string Notation::Of(TermId id) const {
  if (TagOf(id) == Tag::kBlank) return Cat("_:b", AnnotationOf(id) + IndexOf(id));
  TextArena arena;
  TermView term;
  return terms_.Resolve({&id, 1}, arena, {&term, 1}).ok() ? Of(term) : "(unreadable)";
}

std::string Notation::Of(const SlotTriple& pattern) const {
  std::array<std::string, 3> slots;
  for (size_t i = 0; i < slots.size(); ++i)
    slots[i] = pattern[i].is_variable() ? Of(pattern[i].variable) : Of(pattern[i].constant);
  return Cat(slots[0], " ", slots[1] == Iri(rdf::kType) ? "a" : slots[1], " ", slots[2]);
}

std::string Notation::Operand(const Expression& expression) const {
  const bool compound = !InfixOf(expression.function).empty();
  return compound ? Cat("(", Of(expression), ")") : Of(expression);
}

std::string Notation::Of(const Expression& expression) const {
  const std::vector<Expression>& arguments = expression.arguments;
  switch (expression.function) {
    case Function::kVariable:
      return Of(expression.variable);
    case Function::kConstant:
      return expression.constant_id == kUnbound ? Of(expression.constant.view())
                                                : Of(expression.constant_id);
    case Function::kNot:
      return "!" + Operand(arguments[0]);
    case Function::kUnaryPlus:
      return "+" + Operand(arguments[0]);
    case Function::kUnaryMinus:
      return "-" + Operand(arguments[0]);
    case Function::kIn:
      return Cat(Operand(arguments[0]), " IN (",
                 List(std::vector(arguments.begin() + 1, arguments.end())), ")");
    case Function::kCall:
      return Cat(Of(expression.constant.view()), "(", List(arguments), ")");
    default:
      break;
  }
  const std::string_view infix = InfixOf(expression.function);
  if (infix.empty()) return Cat(sparql::NameOf(expression.function), "(", List(arguments), ")");
  std::string text;
  for (const Expression& argument : arguments) {
    if (!text.empty()) text += infix;
    if (text.size() > kLongestText) return text + "…";
    text += Operand(argument);
  }
  return text;
}

std::string Notation::Of(const Aggregate& aggregate) const {
  const bool rows = aggregate.function == AggregateFunction::kCountRows;
  return Cat(kAggregateNames[static_cast<size_t>(aggregate.function)], "(",
             aggregate.distinct ? "DISTINCT " : "", rows ? "*" : Of(aggregate.argument), ") AS ",
             Of(aggregate.result));
}

std::string Notation::Of(const SortKey& key) const {
  return key.descending ? Cat("DESC(", Of(key.expression), ")") : Of(key.expression);
}

}  // namespace atl
