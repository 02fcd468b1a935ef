#include "master/write/update/overlap.h"

#include "common/base/status.h"

namespace atl {
namespace {

using Kind = sparql::Pattern::Kind;

// Larger patterns are not worth the comparisons.
constexpr size_t kMostTriples = 32;

// Subject, predicate and object. Unbound matches any term.
using Probe = std::array<TermId, 3>;

bool Matches(const Probe& probe, const Batch& quads) {
  for (size_t row = 0; row < quads.rows; ++row) {
    size_t column = 0;
    while (column < probe.size() &&
           (probe[column] == kUnbound || probe[column] == quads.columns[column][row]))
      ++column;
    if (column == probe.size()) return true;
  }
  return false;
}

absl::StatusOr<bool> MayOverlap(const sparql::TriplePattern& triple, std::span<const Step> steps,
                                DictionaryWriter& terms) {
  const std::array nodes = {&triple.subject, &triple.predicate, &triple.object};
  Probe probe{};
  for (size_t i = 0; i < nodes.size(); ++i) {
    const auto* term = std::get_if<Term>(nodes[i]);
    if (term == nullptr) continue;
    ASSIGN_OR_RETURN(probe[i], terms.Find(term->view()));
    if (probe[i] == kUnbound) return false;
  }
  return std::ranges::any_of(steps, [&](const Step& step) {
    return Matches(probe, step.removed) || Matches(probe, step.added);
  });
}

}  // namespace

// It knows basic graph patterns, alone or in one GRAPH.
absl::StatusOr<bool> MayOverlap(const sparql::Pattern& pattern, std::span<const Step> steps,
                                DictionaryWriter& terms) {
  if (pattern.kind == Kind::kProject || pattern.kind == Kind::kGraph)
    return MayOverlap(pattern.children[0], steps, terms);
  if (pattern.kind != Kind::kBgp || !pattern.paths.empty()) return true;
  if (pattern.triples.empty() || pattern.triples.size() > kMostTriples) return true;
  for (const sparql::TriplePattern& triple : pattern.triples) {
    ASSIGN_OR_RETURN(const bool overlaps, MayOverlap(triple, steps, terms));
    if (overlaps) return true;
  }
  return false;
}

}  // namespace atl
