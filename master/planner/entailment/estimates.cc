// The size of an entailed pattern is taken as the sum of the stored ones that it stands for.

#include "master/planner/entailment/entailer.h"

namespace atl {
namespace {

// Guesses: the pairs that each edge of a transitive property is part of, and the classes that each
// stored type stands for.
constexpr double kPairsAnEdge = 3;
constexpr double kTypesAType = 3;

// Nanoseconds. The fixed part is for the rounds of messages.
constexpr Surcharge kForUnion = {.scanned_row = 30, .probe = 100};
constexpr Surcharge kForDefinition = {.scan = 400'000, .scanned_row = 300, .probe = 150};
constexpr Surcharge kForChain = {.scanned_row = 200, .probe = 1000};

void Include(PatternEstimate part, bool inverse, PatternEstimate& total) {
  if (inverse) std::swap(part.distinct[0], part.distinct[2]);
  total.rows += part.rows;
  for (const size_t i : {0, 2}) total.distinct[i] = std::max(total.distinct[i], part.distinct[i]);
  total.object_shards = std::max(total.object_shards, part.object_shards);
}

}  // namespace

PatternEstimate Entailer::Estimate(const SlotTriple& pattern) {
  const auto& [subject, predicate, object] = pattern;
  const auto [known, added] =
      estimates_.try_emplace({subject.constant, predicate.constant, object.constant});
  if (!added) return known->second;
  PatternEstimate total = {.rows = 0};
  if (predicate.constant == type_ && !object.is_variable()) {
    CountClass(pattern, total);
  } else if (ontology_.ExtendsProperty(predicate.constant)) {
    CountProperty(pattern, total);
  } else {
    total = statistics_.Estimate(pattern);
    total.rows *= kTypesAType;
  }
  total.rows = std::max(1.0, total.rows);
  return known->second = total;
}

Surcharge Entailer::SurchargeOf(const SlotTriple& pattern) {
  const auto& [subject, predicate, object] = pattern;
  if (predicate.constant == type_ && !object.is_variable())
    return criteria_.at(CriterionOf(object.constant)).has_only_marks() ? kForUnion : kForDefinition;
  return ontology_.transitive.contains(predicate.constant) ? kForChain : kForUnion;
}

// Marks overlap, so the commonest kind stands for all.
void Entailer::CountClass(const SlotTriple& pattern, PatternEstimate& total) {
  if (!pattern[0].is_variable()) return;
  const Criterion marks = criteria_.MarksOf(CriterionOf(pattern[2].constant));
  double by_value = 0;
  for (const bool inverse : {false, true}) {
    for (const auto& [predicate, other] : inverse ? marks.incoming : marks.outgoing) {
      SlotTriple stored = {{{}, {predicate}, {other}}};
      if (inverse) std::swap(stored[0], stored[2]);
      const double nodes = statistics_.Estimate(stored).distinct[inverse ? 2 : 0];
      if (other != kUnbound) by_value += nodes;
      total.rows = std::max({total.rows, nodes, by_value});
    }
  }
  total.distinct[0] = std::max(1.0, total.rows);
}

void Entailer::CountProperty(const SlotTriple& pattern, PatternEstimate& total) {
  const std::vector<Role> roles = ontology_.subroles.Below({pattern[1].constant});
  Charge(roles.size());
  bool transitive = false;
  for (const auto& [property, inverse] : roles) {
    const SlotTriple stored = {pattern[inverse ? 2 : 0], {property}, pattern[inverse ? 0 : 2]};
    Include(statistics_.Estimate(stored), inverse, total);
    transitive = transitive || ontology_.transitive.contains(property);
  }
  if (transitive) total.rows *= kPairsAnEdge;
  if (!pattern[2].is_variable() && pattern[0].is_variable()) total.distinct[0] = total.rows;
  if (!pattern[0].is_variable() && pattern[2].is_variable()) total.distinct[2] = total.rows;
}

}  // namespace atl
