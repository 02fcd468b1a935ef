// Rough sizes of whole patterns, for the choices that are made before they are planned.

#include "master/planner/translator.h"

namespace atl {
namespace {

using Kind = sparql::Pattern::Kind;

constexpr double kEndsOfOneStart = 100;
constexpr double kServiceRows = 1000;

}  // namespace

double Translator::EstimateRows(const Pattern& pattern) {
  if (const auto known = estimates_.find(&pattern); known != estimates_.end()) return known->second;
  const double rows = EstimateOperator(pattern);
  return estimates_[&pattern] = rows;
}

double Translator::EstimateOperator(const Pattern& pattern) {
  if (!pattern.paths.empty()) {
    const auto& [subject, path, object] = pattern.paths[0];
    const bool anchored =
        std::holds_alternative<Term>(subject) || std::holds_alternative<Term>(object);
    return anchored ? kEndsOfOneStart : std::max(kEndsOfOneStart, context_.statistics.triples());
  }
  if (!pattern.triples.empty()) {
    std::vector<Lookup> lookups;
    lookups.reserve(pattern.triples.size());
    for (const sparql::TriplePattern& triple : pattern.triples)
      lookups.push_back({SlotsOf(triple)});
    return EstimateJoin(ProblemOf(lookups, {}, {}));
  }
  if (pattern.kind == Kind::kValues) return static_cast<double>(pattern.rows.size());
  if (pattern.kind == Kind::kService) return kServiceRows;
  if (pattern.children.empty() || (pattern.kind == Kind::kGroup && pattern.variables.empty()))
    return 1;
  double rows = EstimateRows(pattern.children[0]);
  for (const Pattern& child : std::span(pattern.children).subspan(1)) {
    if (pattern.kind == Kind::kUnion) rows += EstimateRows(child);
    if (pattern.kind == Kind::kJoin) rows = std::min(rows, EstimateRows(child));
  }
  return pattern.limit ? std::min(rows, static_cast<double>(*pattern.limit)) : rows;
}

}  // namespace atl
