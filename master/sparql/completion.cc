#include "master/sparql/completion.h"

#include <algorithm>
#include <span>
#include <utility>

namespace atl::sparql {
namespace {

class Renumbering {
 public:
  explicit Renumbering(std::span<const Variable> numbers) : numbers_(numbers) {}

  template <typename... Parts>
  void ApplyToAll(Parts&... parts) const {
    (Apply(parts), ...);
  }

 private:
  template <typename Part>
  void Apply(std::vector<Part>& parts) const {
    for (Part& part : parts) Apply(part);
  }

  void Apply(Variable& variable) const { variable = numbers_[static_cast<size_t>(variable)]; }

  void Apply(Node& node) const {
    if (auto* variable = std::get_if<Variable>(&node)) Apply(*variable);
  }

  void Apply(Expression& expression) const {
    if (expression.function == Function::kVariable) Apply(expression.variable);
    Apply(expression.arguments);
  }

  void Apply(TriplePattern& triple) const {
    ApplyToAll(triple.subject, triple.predicate, triple.object);
  }

  void Apply(PathPattern& path) const { ApplyToAll(path.subject, path.object); }
  void Apply(Binding& binding) const { ApplyToAll(binding.variable, binding.expression); }
  void Apply(Aggregate& aggregate) const { ApplyToAll(aggregate.argument, aggregate.result); }
  void Apply(SortKey& key) const { Apply(key.expression); }

  void Apply(Pattern& pattern) const {
    ApplyToAll(pattern.children, pattern.triples, pattern.paths, pattern.variables,
               pattern.conditions, pattern.bindings, pattern.aggregates, pattern.order);
    if (pattern.kind == Pattern::Kind::kGraph || pattern.kind == Pattern::Kind::kService) {
      Apply(pattern.name);
    }
  }

  std::span<const Variable> numbers_;
};

void MoveOperands(Pattern& list, std::vector<Pattern>& operands) {
  for (Pattern& child : list.children) {
    if (child.kind == list.kind) {
      MoveOperands(child, operands);
    } else {
      operands.push_back(std::move(child));
    }
  }
}

void Flatten(Pattern& pattern) {
  const bool is_list =
      pattern.kind == Pattern::Kind::kJoin || pattern.kind == Pattern::Kind::kUnion;
  const auto is_nested = [&](const Pattern& child) { return child.kind == pattern.kind; };
  if (is_list && std::any_of(pattern.children.begin(), pattern.children.end(), is_nested)) {
    std::vector<Pattern> operands;
    MoveOperands(pattern, operands);
    pattern.children = std::move(operands);
  }
  for (Pattern& child : pattern.children) Flatten(child);
}

}  // namespace

void CompleteQuery(Context& context, Query& query) {
  query.exists_patterns = std::exchange(context.exists_patterns, {});
  Scope::Numbering numbering = context.scope.Finish();
  if (!numbering.numbers.empty()) {
    Renumbering(numbering.numbers)
        .ApplyToAll(query.pattern, query.exists_patterns, query.selected, query.construct_template,
                    query.described);
  }
  query.variable_names = std::move(numbering.names);
  Flatten(query.pattern);
  for (Pattern& pattern : query.exists_patterns) Flatten(pattern);
}

}  // namespace atl::sparql
