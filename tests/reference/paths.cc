#include "tests/reference/paths.h"

#include <set>
#include <span>
#include <string>

namespace atl::reference {
namespace {

using sparql::Path;

bool Admits(TermId end, TermId node) { return end == kUnbound || end == node; }

Routes Reversed(Routes routes) {
  for (auto& [start, end] : routes) std::swap(start, end);
  return routes;
}

class PathMatcher {
 public:
  PathMatcher(const Graph& graph, Context& context) : graph_(graph), context_(context) {}

  Routes Match(TermId start, const Path& path, TermId end) {
    switch (path.kind) {
      case Path::Kind::kLink:
      case Path::Kind::kNegatedSet:
        return Links(start, path, end);
      case Path::Kind::kInverse:
        return Reversed(Match(end, path.children[0], start));
      case Path::Kind::kSequence:
        return Sequence(start, path.children, end);
      case Path::Kind::kAlternative:
        return Alternative(start, path.children, end);
      case Path::Kind::kZeroOrOne:
      case Path::Kind::kZeroOrMore:
      case Path::Kind::kOneOrMore:
        return Repetition(start, path, end);
    }
    return {};
  }

 private:
  Routes Links(TermId start, const Path& path, TermId end) {
    Routes routes;
    if (!context_.Spend(graph_.size(), 0)) return routes;
    std::set<TermId> listed;
    for (const std::string& iri : path.iris) listed.insert(context_.Iri(iri));
    for (const auto& [subject, predicate, object] : graph_) {
      if (Admits(start, subject) && Admits(end, object) &&
          listed.contains(predicate) == (path.kind == Path::Kind::kLink)) {
        routes.emplace_back(subject, object);
      }
    }
    return routes;
  }

  // The steps are joined through fresh variables.
  Routes Sequence(TermId start, std::span<const Path> steps, TermId end) {
    if (steps.size() == 1) return Match(start, steps[0], end);
    const Routes rests = Sequence(kUnbound, steps.subspan(1), end);
    Routes routes;
    for (const auto& first : Match(start, steps[0], kUnbound)) {
      if (!context_.Spend(rests.size(), routes.size())) break;
      for (const auto& rest : rests) {
        if (first.second == rest.first) routes.emplace_back(first.first, rest.second);
      }
    }
    return routes;
  }

  Routes Alternative(TermId start, std::span<const Path> choices, TermId end) {
    Routes routes;
    for (const Path& choice : choices) {
      for (const auto& route : Match(start, choice, end)) routes.push_back(route);
    }
    return routes;
  }

  Routes Repetition(TermId start, const Path& path, TermId end) {
    if (start == kUnbound && end != kUnbound) {
      const Path backwards{.kind = Path::Kind::kInverse, .children = path.children};
      return Reversed(Repetition(end, {.kind = path.kind, .children = {backwards}}, start));
    }
    Routes routes;
    for (const TermId from : start == kUnbound ? Nodes() : std::set<TermId>{start}) {
      for (const TermId to : Reached(from, path)) {
        if (Admits(end, to)) routes.emplace_back(from, to);
      }
    }
    return routes;
  }

  std::set<TermId> Reached(TermId from, const Path& repetition) {
    const Path& step = repetition.children[0];
    std::set<TermId> reached;
    for (const auto& route : Match(from, step, kUnbound)) {
      if (repetition.kind == Path::Kind::kZeroOrOne) {
        reached.insert(route.second);
      } else {
        Alp(route.second, step, reached);
      }
    }
    if (repetition.kind != Path::Kind::kOneOrMore) reached.insert(from);
    return reached;
  }

  // The specification's function ALP, for "arbitrary length path".
  void Alp(TermId node, const Path& step, std::set<TermId>& visited) {
    if (!visited.insert(node).second) return;
    for (const auto& route : Match(node, step, kUnbound)) Alp(route.second, step, visited);
  }

  std::set<TermId> Nodes() {
    std::set<TermId> nodes;
    if (!context_.Spend(graph_.size(), 0)) return nodes;
    for (const auto& [subject, predicate, object] : graph_) nodes.insert({subject, object});
    return nodes;
  }

  const Graph& graph_;
  Context& context_;
};

}  // namespace

Routes MatchPath(const Graph& graph, TermId start, const Path& path, TermId end, Context& context) {
  return PathMatcher(graph, context).Match(start, path, end);
}

}  // namespace atl::reference
