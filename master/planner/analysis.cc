#include "master/planner/analysis.h"

namespace atl {
namespace {

using sparql::Pattern;
using Kind = Pattern::Kind;

void Append(const sparql::Node& node, std::vector<Variable>& variables) {
  if (const auto* variable = std::get_if<Variable>(&node)) variables.push_back(*variable);
}

void Append(std::span<const sparql::TriplePattern> triples, std::vector<Variable>& variables) {
  for (const auto& [subject, predicate, object] : triples) {
    for (const sparql::Node* node : {&subject, &predicate, &object}) Append(*node, variables);
  }
}

// The variables that the operator itself names outside its expressions, with repeats.
std::vector<Variable> NamedBy(const Pattern& pattern) {
  std::vector<Variable> variables = pattern.variables;
  Append(pattern.triples, variables);
  for (const sparql::PathPattern& path : pattern.paths) {
    Append(path.subject, variables);
    Append(path.object, variables);
  }
  for (const sparql::Binding& binding : pattern.bindings) variables.push_back(binding.variable);
  for (const Aggregate& aggregate : pattern.aggregates) variables.push_back(aggregate.result);
  if (pattern.kind == Kind::kGraph || pattern.kind == Kind::kService)
    Append(pattern.name, variables);
  return variables;
}

template <typename Visit>
void ForEachExpression(const Pattern& pattern, Visit visit) {
  for (const Expression& condition : pattern.conditions) visit(condition);
  for (const sparql::Binding& binding : pattern.bindings) visit(binding.expression);
  for (const Aggregate& aggregate : pattern.aggregates) visit(aggregate.argument);
  for (const SortKey& key : pattern.order) visit(key.expression);
}

VariableSet AlwaysGiven(const Pattern& values) {
  std::vector<Variable> given;
  for (size_t i = 0; i < values.variables.size(); ++i) {
    const auto bound = [i](const std::vector<Term>& row) { return row[i].view().bound(); };
    if (std::ranges::all_of(values.rows, bound)) given.push_back(values.variables[i]);
  }
  return VariableSet(std::move(given));
}

}  // namespace

Analysis::Analysis(const sparql::Query& query) : query_(query), uses_(query.variable_names.size()) {
  CountUses(query.pattern);
  for (const Pattern& pattern : query.exists_patterns) CountUses(pattern);
  std::vector<Variable> outputs;
  Append(query.construct_template, outputs);
  for (const sparql::Node& node : query.described) Append(node, outputs);
  for (const Variable variable : outputs) ++uses_[static_cast<size_t>(variable)];
}

void Analysis::CountUses(const Pattern& pattern) {
  std::vector<Variable> variables = NamedBy(pattern);
  ForEachExpression(pattern,
                    [&](const Expression& expression) { AppendVariables(expression, variables); });
  for (const Variable variable : variables) ++uses_[static_cast<size_t>(variable)];
  for (const Pattern& child : pattern.children) CountUses(child);
}

const PatternFacts& Analysis::Of(const Pattern& pattern) {
  if (const auto known = facts_.find(&pattern); known != facts_.end()) return known->second;
  PatternFacts facts = Derive(pattern);
  return facts_[&pattern] = std::move(facts);
}

ExpressionFacts Analysis::Of(std::span<const Expression> expressions) {
  ExpressionFacts facts;
  std::vector<Variable> mentioned;
  for (const Expression& expression : expressions) Note(expression, mentioned, facts);
  facts.mentioned = VariableSet(std::move(mentioned));
  return facts;
}

void Analysis::Note(const Expression& expression, std::vector<Variable>& mentioned,
                    ExpressionFacts& facts) {
  const Function function = expression.function;
  if (function == Function::kVariable) mentioned.push_back(expression.variable);
  if (function == Function::kExists) {
    facts.has_exists = true;
    facts.varies = facts.varies || Of(query_.exists_patterns[expression.pattern]).varies;
    std::ranges::copy(Of(query_.exists_patterns[expression.pattern]).mentioned,
                      std::back_inserter(mentioned));
  }
  facts.varies = facts.varies || Varies(function);
  for (const Expression& argument : expression.arguments) Note(argument, mentioned, facts);
}

PatternFacts Analysis::Derive(const Pattern& pattern) {
  PatternFacts facts;
  std::vector<Variable> mentioned = NamedBy(pattern);
  ExpressionFacts own;
  ForEachExpression(pattern,
                    [&](const Expression& expression) { Note(expression, mentioned, own); });
  facts.varies = own.varies;
  size_t readers = 0;
  size_t tables = 0;
  for (const Pattern& child : pattern.children) {
    const PatternFacts& below = Of(child);
    std::ranges::copy(below.mentioned, std::back_inserter(mentioned));
    facts.needs_endpoint = facts.needs_endpoint || below.needs_endpoint;
    facts.varies = facts.varies || below.varies;
    readers += below.reads_graph ? 1 : 0;
    tables += pattern.kind == Kind::kJoin && child.kind == Kind::kValues ? 1 : 0;
  }
  facts.mentioned = VariableSet(std::move(mentioned));
  if (pattern.kind == Kind::kService)
    facts.needs_endpoint = std::holds_alternative<Variable>(pattern.name);
  constexpr std::array kRowByRow = {Kind::kBgp,    Kind::kValues,   Kind::kJoin,
                                    Kind::kUnion,  Kind::kLeftJoin, Kind::kMinus,
                                    Kind::kFilter, Kind::kExtend,   Kind::kProject};
  const bool row_by_row = std::ranges::count(kRowByRow, pattern.kind) > 0;
  facts.reads_graph = !pattern.triples.empty() ||
                      (row_by_row && readers > 0 && readers + tables == pattern.children.size());
  DeriveScope(pattern, facts);
  return facts;
}

// https://www.w3.org/TR/sparql11-query/#variableScope
void Analysis::DeriveScope(const Pattern& pattern, PatternFacts& facts) {
  std::vector<Variable> possible =
      pattern.kind == Kind::kService ? std::vector<Variable>() : NamedBy(pattern);
  std::vector<Variable> certain;
  if (pattern.kind == Kind::kBgp || pattern.kind == Kind::kGraph) certain = possible;
  for (const Pattern& child : pattern.children) {
    const bool first = &child == pattern.children.data();
    const bool hides = pattern.kind == Kind::kProject || pattern.kind == Kind::kGroup ||
                       (pattern.kind == Kind::kMinus && !first);
    if (!hides) std::ranges::copy(Of(child).possible, std::back_inserter(possible));
    if (first || pattern.kind == Kind::kJoin)
      std::ranges::copy(Of(child).certain, std::back_inserter(certain));
  }
  facts.possible = VariableSet(std::move(possible));
  facts.certain = VariableSet(std::move(certain)) & facts.possible;
  if (pattern.kind == Kind::kValues) facts.certain = AlwaysGiven(pattern);
  if (pattern.kind == Kind::kService) facts.certain = {};
  if (pattern.kind != Kind::kUnion) return;
  for (const Pattern& child : pattern.children) facts.certain = facts.certain & Of(child).certain;
}

}  // namespace atl
