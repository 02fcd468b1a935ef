#include "master/planner/normalize.h"

#include "master/planner/physical/plan_builder.h"

namespace atl {
namespace {

using sparql::Node;
using sparql::Path;
using sparql::Pattern;

void AppendConjuncts(Expression condition, std::vector<Expression>& conjuncts) {
  if (condition.function != Function::kAnd) return conjuncts.push_back(std::move(condition));
  for (Expression& argument : condition.arguments) AppendConjuncts(std::move(argument), conjuncts);
}

Pattern JoinOf(std::vector<Pattern> operands) {
  Pattern triples;
  Pattern join = {.kind = Pattern::Kind::kJoin};
  const auto add = [&](Pattern& operand) {
    if (operand.kind != Pattern::Kind::kBgp || !operand.paths.empty())
      return join.children.push_back(std::move(operand));
    std::ranges::move(operand.triples, std::back_inserter(triples.triples));
  };
  for (Pattern& operand : operands) {
    if (operand.kind == Pattern::Kind::kJoin) {
      std::ranges::for_each(operand.children, add);
    } else {
      add(operand);
    }
  }
  if (join.children.empty()) return triples;
  if (!triples.triples.empty()) join.children.insert(join.children.begin(), std::move(triples));
  return join.children.size() == 1 ? std::move(join.children[0]) : std::move(join);
}

class Normalizer {
 public:
  explicit Normalizer(sparql::Query& query) : query_(query) {}

  void Rewrite(Pattern& pattern) {
    if (pattern.kind == Pattern::Kind::kService) return;
    for (Pattern& child : pattern.children) Rewrite(child);
    for (Expression& condition : std::exchange(pattern.conditions, {})) {
      AppendConjuncts(std::move(condition), pattern.conditions);
    }
    if (pattern.kind == Pattern::Kind::kJoin) {
      pattern = JoinOf(std::move(pattern.children));
    } else if (!pattern.paths.empty()) {
      std::vector<Pattern> operands;
      for (sparql::PathPattern& path : std::exchange(pattern.paths, {})) {
        operands.push_back(Unfold(path.subject, std::move(path.path), path.object));
      }
      operands.push_back(std::move(pattern));
      pattern = JoinOf(std::move(operands));
    }
  }

 private:
  Variable NewVariable() {
    query_.variable_names.emplace_back();
    return Variable{static_cast<uint32_t>(query_.variable_names.size() - 1)};
  }

  // https://www.w3.org/TR/sparql11-query/#PropertyPathPatterns
  Pattern Unfold(const Node& subject, Path path, const Node& object) {
    std::vector<Pattern> parts;
    switch (path.kind) {
      case Path::Kind::kLink:
        return {.triples = {{subject, Term(TermView::Iri(path.iris[0])), object}}};
      case Path::Kind::kNegatedSet:
        return AnyLinkBut(subject, path.iris, object);
      case Path::Kind::kInverse:
        return Unfold(/*subject=*/object, std::move(path.children[0]), /*object=*/subject);
      case Path::Kind::kSequence: {
        Node from = subject;
        for (Path& step : path.children) {
          const Node to = &step == &path.children.back() ? object : NewVariable();
          parts.push_back(Unfold(from, std::move(step), to));
          from = to;
        }
        return JoinOf(std::move(parts));
      }
      case Path::Kind::kAlternative:
        for (Path& choice : path.children)
          parts.push_back(Unfold(subject, std::move(choice), object));
        return {.kind = Pattern::Kind::kUnion, .children = std::move(parts)};
      default:
        return {.paths = {{subject, std::move(path), object}}};
    }
  }

  Pattern AnyLinkBut(const Node& subject, const std::vector<std::string>& iris,
                     const Node& object) {
    const Variable predicate = NewVariable();
    Expression listed = Call(Function::kIn, {VariableExpression(predicate)});
    for (const std::string& iri : iris)
      listed.arguments.push_back({.constant = Term(TermView::Iri(iri))});
    return {.kind = Pattern::Kind::kFilter,
            .children = {{.triples = {{subject, predicate, object}}}},
            .conditions = {Call(Function::kNot, {std::move(listed)})}};
  }

  sparql::Query& query_;
};

}  // namespace

void Normalize(sparql::Query& query) {
  Normalizer normalizer(query);
  normalizer.Rewrite(query.pattern);
  for (Pattern& pattern : query.exists_patterns) normalizer.Rewrite(pattern);
}

}  // namespace atl
