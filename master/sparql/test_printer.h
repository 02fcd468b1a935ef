#pragma once

#include <algorithm>
#include <array>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"
#include "common/rdf/vocabulary.h"
#include "master/sparql/algebra.h"
#include "master/sparql/update.h"

namespace atl::sparql {

inline constexpr std::string_view kNamespace = "http://e/";

// Writes the algebra on one line. Hidden variables are ?1, ?2 and so on, in the order printed, and
// a variable gets a ' for each other of its name that was printed before it.
class Printer {
 public:
  explicit Printer(const Query& query) : query_(query) {}

  template <typename Item>
  std::string Text(const std::vector<Item>& items, std::string_view separator = " ") {
    std::string text;
    for (const Item& item : items) text += Cat(text.empty() ? "" : separator, Text(item));
    return text;
  }

  std::string Text(const Pattern& pattern) {
    constexpr auto kNames = std::to_array<std::string_view>(
        {"bgp", "values", "join", "union", "leftjoin", "minus", "filter", "extend", "graph",
         "service", "group", "order", "project", "distinct", "reduced", "slice"});
    return Call(
        kNames[static_cast<size_t>(pattern.kind)],
        {Text(pattern.children), Header(pattern), Text(pattern.variables), Text(pattern.triples),
         Text(pattern.paths), Text(pattern.rows, ", "), Text(pattern.conditions),
         Text(pattern.bindings), Text(pattern.aggregates), Text(pattern.order)});
  }

  std::string Text(const Query& query) {
    constexpr auto kNames =
        std::to_array<std::string_view>({"select", "ask", "construct", "describe"});
    return Call(kNames[static_cast<size_t>(query.form)],
                {Text(query.selected), Text(query.construct_template), Text(query.described),
                 Text(query.dataset), Text(query.pattern)});
  }

  static std::string Text(const Update& update) {
    std::string text;
    for (const Operation& operation : update.operations) {
      text += Cat(text.empty() ? "" : "; ",
                  std::visit([](const auto& held) { return Text(held); }, operation));
    }
    return text;
  }

 private:
  static std::string Call(std::string_view name, std::initializer_list<std::string> parts) {
    std::string text;
    for (const std::string& part : parts) {
      if (!part.empty()) text += Cat(text.empty() ? "" : " ", part);
    }
    return Cat(name, "(", text, ")");
  }

  std::string Header(const Pattern& pattern) {
    if (pattern.kind == Pattern::Kind::kSlice) {
      return Cat(pattern.offset, " ", pattern.limit ? Cat(*pattern.limit) : "all");
    }
    if (pattern.kind != Pattern::Kind::kGraph && pattern.kind != Pattern::Kind::kService) return "";
    return Cat(pattern.silent ? "silent " : "", Text(pattern.name));
  }

  std::string Text(Variable variable) {
    const auto name_of = [&](Variable of) {
      return query_.variable_names.at(static_cast<size_t>(of));
    };
    auto place = std::find(seen_.begin(), seen_.end(), variable);
    if (place == seen_.end()) place = seen_.insert(place, variable);
    const std::string name = name_of(variable);
    const size_t namesakes =
        std::count_if(seen_.begin(), place, [&](Variable other) { return name_of(other) == name; });
    return name.empty() ? Cat("?", namesakes + 1) : Cat("?", name, std::string(namesakes, '\''));
  }

  static std::string Text(const std::string& iri) {
    if (iri.starts_with(kNamespace)) return Cat(":", iri.substr(kNamespace.size()));
    if (iri.starts_with(rdf::kNamespace)) return Cat("rdf:", iri.substr(rdf::kNamespace.size()));
    if (iri.starts_with(xsd::kNamespace)) return iri.substr(xsd::kNamespace.size());
    return Cat("<", iri, ">");
  }

  static std::string Text(const Term& term) {
    if (term.kind == TermKind::kUnbound) return "undef";
    if (term.kind == TermKind::kIri) return Text(term.value);
    if (term.datatype.empty()) return ToNTriples(term.view());
    return term.datatype == xsd::kInteger ? term.value : Cat(term.value, "^", Text(term.datatype));
  }

  std::string Text(const Node& node) {
    return std::visit([&](const auto& held) { return Text(held); }, node);
  }

  std::string Text(const TriplePattern& triple) {
    return Call("", {Text(triple.subject), Text(triple.predicate), Text(triple.object)});
  }

  std::string Text(const PathPattern& path) {
    return Call("", {Text(path.subject), Text(path.path), Text(path.object)});
  }

  std::string Text(const Path& path) {
    constexpr auto kNames =
        std::to_array<std::string_view>({"", "!", "^", "/", "|", "?", "*", "+"});
    if (path.kind == Path::Kind::kLink) return Text(path.iris);
    return Call(kNames[static_cast<size_t>(path.kind)], {Text(path.iris), Text(path.children)});
  }

  std::string Text(const Expression& expression) {
    constexpr auto kNames = std::to_array<std::string_view>(
        {"",      "",        "",          "call",      "||",    "&&",   "!",        "=",
         "!=",    "<",       "<=",        ">",         ">=",    "in",   "+",        "-",
         "*",     "/",       "plus",      "minus",     "bound", "if",   "coalesce", "sameterm",
         "isiri", "isblank", "isliteral", "isnumeric", "str",   "lang", "datatype", "iri"});
    if (expression.function == Function::kConstant) return Text(expression.constant);
    if (expression.function == Function::kVariable) return Text(expression.variable);
    if (expression.function == Function::kExists) {
      return Call("exists", {Text(query_.exists_patterns.at(expression.pattern))});
    }
    const auto number = static_cast<size_t>(expression.function);
    return Call(number < kNames.size() ? std::string(kNames[number]) : Cat("function", number),
                {expression.constant.view().bound() ? Text(expression.constant) : "",
                 Text(expression.arguments)});
  }

  std::string Text(const Binding& binding) {
    const std::string target = Text(binding.variable);
    return Cat(target, "=", Text(binding.expression));
  }

  std::string Text(const Aggregate& aggregate) {
    constexpr auto kNames = std::to_array<std::string_view>(
        {"rows", "count", "sum", "avg", "min", "max", "sample", "concat"});
    const bool concatenates = aggregate.function == AggregateFunction::kGroupConcat;
    return Call(
        Cat(Text(aggregate.result), "=", kNames[static_cast<size_t>(aggregate.function)]),
        {aggregate.distinct ? "distinct" : "",
         aggregate.function == AggregateFunction::kCountRows ? "" : Text(aggregate.argument),
         concatenates ? Cat("'", aggregate.separator, "'") : ""});
  }

  std::string Text(const SortKey& key) {
    return Cat(key.descending ? "desc " : "", Text(key.expression));
  }

  std::string Text(const std::optional<Dataset>& dataset) {
    if (!dataset) return "";
    return Call("from",
                {Text(dataset->default_graphs),
                 Call("named", {dataset->all_named ? "*" : "", Text(dataset->named_graphs)})});
  }

  std::string Text(const QuadPattern& quad) {
    return Call("", {Text(quad.triple.subject), Text(quad.triple.predicate),
                     Text(quad.triple.object), quad.graph ? Text(*quad.graph) : ""});
  }

  static std::string DataText(std::string_view name, const std::vector<QuadView>& quads) {
    std::string text;
    for (const auto& [subject, predicate, object, graph] : quads) {
      text += Call(text.empty() ? "" : " ",
                   {Text(Term(subject)), Text(Term(predicate)), Text(Term(object)),
                    graph.bound() ? Text(Term(graph)) : ""});
    }
    return Call(name, {text});
  }

  static std::string GraphText(const std::string& iri) {
    return iri.empty() ? "default" : Text(iri);
  }

  static std::string Text(const InsertData& data) { return DataText("insert", data.quads); }
  static std::string Text(const DeleteData& data) { return DataText("delete", data.quads); }

  static std::string Text(const Modify& modify) {
    Printer printer(modify.where);
    return Call("modify", {Call("-", {printer.Text(modify.deleted)}),
                           Call("+", {printer.Text(modify.inserted)}), printer.Text(modify.where)});
  }

  static std::string Text(const Load& load) {
    return Call("load", {load.silent ? "silent" : "", Text(load.source), GraphText(load.graph)});
  }

  static std::string Text(const Clear& clear) {
    if (clear.graphs.is_one_graph()) return Call("clear", {GraphText(clear.graphs.iri)});
    return Call("clear", {clear.graphs.kind == GraphSet::Kind::kAll ? "all" : "named"});
  }

  static std::string Text(const Create& create) {
    return Call("create", {create.silent ? "silent" : "", Text(create.graph)});
  }

  static std::string Text(const Transfer& transfer) {
    constexpr auto kNames = std::to_array<std::string_view>({"add", "copy", "move"});
    return Call(
        kNames[static_cast<size_t>(transfer.kind)],
        {transfer.silent ? "silent" : "", GraphText(transfer.from), GraphText(transfer.to)});
  }

  const Query& query_;
  std::vector<Variable> seen_;
};

}  // namespace atl::sparql
