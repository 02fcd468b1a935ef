// FILTER(?a = ?b) between parts of a pattern that share no variable. It gives a hash join its key,
// so that the parts' cross product is never made. The filter itself still applies afterwards.

#include "master/planner/translator.h"

namespace atl {
namespace {

bool IsEquality(const PendingFilter& filter) {
  const Expression& condition = *filter.condition;
  const auto is_variable = [](const Expression& operand) {
    return operand.function == Function::kVariable;
  };
  return !filter.applied && filter.variables.size() == 2 &&
         (condition.function == Function::kEqual || condition.function == Function::kSameTerm) &&
         std::ranges::all_of(condition.arguments, is_variable);
}

bool Touches(const Lookup& lookup, const absl::flat_hash_set<Variable>& variables) {
  return std::ranges::any_of(lookup.pattern, [&](const Slot& slot) {
    return slot.is_variable() && variables.contains(slot.variable);
  });
}

// `start`, and the variables that the lookups connect it with.
absl::flat_hash_set<Variable> Reach(Variable start, std::span<const Lookup> lookups) {
  absl::flat_hash_set<Variable> reached = {start};
  for (size_t known = 0; known < reached.size();) {
    known = reached.size();
    for (const Lookup& lookup : lookups) {
      if (!Touches(lookup, reached)) continue;
      for (const Slot& slot : lookup.pattern) {
        if (slot.is_variable()) reached.insert(slot.variable);
      }
    }
  }
  return reached;
}

}  // namespace

std::vector<Lookup> Translator::TakeEquatedPart(std::vector<Lookup>& lookups, const Relation& input,
                                                const PendingFilters& pending) {
  constexpr size_t kMostLookups = 200;  // The search is cubic.
  if (lookups.size() > kMostLookups) return {};
  for (const PendingFilter& filter : pending) {
    if (!IsEquality(filter)) continue;
    for (size_t side = 0; side < 2; ++side) {
      const absl::flat_hash_set<Variable> part = Reach(filter.variables.list()[side], lookups);
      const Variable other = filter.variables.list()[1 - side];
      const auto has_other = [&](const Lookup& lookup) { return Touches(lookup, {other}); };
      const auto given = [&](Variable variable) { return input.possible.Has(variable); };
      if (part.contains(other) || std::ranges::any_of(part, given)) continue;
      if (!input.certain.Has(other) && std::ranges::none_of(lookups, has_other)) continue;
      std::vector<Lookup> taken;
      const auto within = [&](const Lookup& lookup) { return Touches(lookup, part); };
      std::ranges::copy_if(lookups, std::back_inserter(taken), within);
      std::erase_if(lookups, within);
      if (!taken.empty()) return taken;
    }
  }
  return {};
}

Relation Translator::JoinApart(Relation left, Relation right, PendingFilters& pending) {
  const VariableSet left_only = left.certain - right.possible;
  const VariableSet right_only = right.certain - left.possible;
  for (const PendingFilter& filter : pending) {
    if (!IsEquality(filter) || (filter.variables & left_only).empty() ||
        (filter.variables & right_only).empty())
      continue;
    const Variable key = builder_.NewVariable();
    for (Relation* side : {&left, &right}) {
      const Variable compared = *(filter.variables & side->certain).begin();
      *side =
          builder_.Extend(std::move(*side), key, EqualityKey(compared, filter.condition->function));
      side->certain.Add(key);
      side->domains[key] = side->DomainOf(compared);
    }
  }
  return ApplyReady(builder_.HashJoin(std::move(left), std::move(right)), pending);
}

// Equal terms have equal keys. Literals that compare by value have many spellings, so they all
// share one.
Expression Translator::EqualityKey(Variable variable, Function comparison) {
  Expression term = VariableExpression(variable);
  if (comparison == Function::kSameTerm) return term;
  Expression is_text = Call(Function::kIn, {Call(Function::kDatatype, {term}),
                                            ConstantOf(IdOf(TermView::Iri(xsd::kString))),
                                            ConstantOf(IdOf(TermView::Iri(rdf::kLangString)))});
  Expression by_identity =
      Call(Function::kOr,
           {Call(Function::kNot, {Call(Function::kIsLiteral, {term})}), std::move(is_text)});
  return Call(Function::kIf,
              {std::move(by_identity), std::move(term), ConstantOf(BooleanId(true))});
}

}  // namespace atl
