#include "master/sparql/grammar/operators.h"

#include <utility>

namespace atl::sparql {
namespace {

bool IsEmpty(const Pattern& pattern) {
  return pattern.kind == Pattern::Kind::kBgp && pattern.triples.empty() && pattern.paths.empty();
}

}  // namespace

void Wrap(Context& context, Pattern::Kind kind, ParsedPattern& pattern) {
  std::vector<Pattern> children;
  children.push_back(std::move(pattern.tree));
  pattern.tree = {.kind = kind, .children = std::move(children)};
  context.PlaceAbove(pattern.depth, pattern.depth);
}

void AddChild(Context& context, ParsedPattern& parent, ParsedPattern&& child) {
  context.PlaceAbove(parent.depth, child.depth);
  parent.tree.children.push_back(std::move(child.tree));
}

void Join(Context& context, ParsedPattern& pattern, ParsedPattern&& other) {
  if (IsEmpty(other.tree)) return;
  if (IsEmpty(pattern.tree)) {
    pattern = std::move(other);
    return;
  }
  if (pattern.tree.kind != Pattern::Kind::kJoin) Wrap(context, Pattern::Kind::kJoin, pattern);
  AddChild(context, pattern, std::move(other));
}

void Extend(Context& context, ParsedPattern& pattern, Variable variable,
            ParsedExpression&& expression) {
  if (pattern.tree.kind != Pattern::Kind::kExtend) Wrap(context, Pattern::Kind::kExtend, pattern);
  context.PlaceAbove(pattern.depth, expression.depth);
  pattern.tree.bindings.push_back({variable, std::move(expression.tree)});
}

void AddConditions(Context& context, ParsedPattern& pattern, Conditions&& conditions) {
  pattern.tree.conditions.reserve(conditions.size());
  for (ParsedExpression& condition : conditions) {
    context.PlaceAbove(pattern.depth, condition.depth);
    pattern.tree.conditions.push_back(std::move(condition.tree));
  }
}

void Filter(Context& context, ParsedPattern& pattern, Conditions&& conditions) {
  if (conditions.empty()) return;
  Wrap(context, Pattern::Kind::kFilter, pattern);
  AddConditions(context, pattern, std::move(conditions));
}

}  // namespace atl::sparql
