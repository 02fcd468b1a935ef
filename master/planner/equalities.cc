// FILTER(?a = ?b) between parts of a pattern that share no variable. A few rows look their value
// up in the other part, and many get a key for a hash join, so that the parts' cross product is
// never made. The filter itself still applies afterwards.

#include "master/planner/translator.h"

namespace atl {
namespace {

// Looking a row up costs about as much as hashing this many.
constexpr double kRowsALookup = 8;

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

// Of the two sides of a filter, it takes the larger.
std::optional<EquatedPart> Translator::TakeEquatedPart(std::vector<Lookup>& lookups,
                                                       const Relation& input,
                                                       const PendingFilters& pending) {
  constexpr size_t kMostLookups = 200;  // The search is cubic.
  if (lookups.size() > kMostLookups) return std::nullopt;
  for (const PendingFilter& filter : pending) {
    if (!IsEquality(filter)) continue;
    std::optional<EquatedPart> larger;
    for (size_t side = 0; side < 2; ++side) {
      EquatedPart part = {.comparison = filter.condition->function,
                          .inside = filter.variables.list()[side],
                          .outside = filter.variables.list()[1 - side]};
      const absl::flat_hash_set<Variable> reached = Reach(part.inside, lookups);
      const auto binds_outside = [&](const Lookup& lookup) {
        return Touches(lookup, {part.outside});
      };
      const auto given = [&](Variable variable) { return input.possible.Has(variable); };
      if (reached.contains(part.outside) || std::ranges::any_of(reached, given)) continue;
      if (!input.certain.Has(part.outside) && std::ranges::none_of(lookups, binds_outside))
        continue;
      std::ranges::copy_if(lookups, std::back_inserter(part.lookups),
                           [&](const Lookup& lookup) { return Touches(lookup, reached); });
      if (part.lookups.empty()) continue;
      part.rows = EstimateJoin(ProblemOf(part.lookups, {}, {}));
      if (!larger || part.rows > larger->rows) larger = std::move(part);
    }
    if (!larger) continue;
    const absl::flat_hash_set<Variable> reached = Reach(larger->inside, lookups);
    std::erase_if(lookups, [&](const Lookup& lookup) { return Touches(lookup, reached); });
    return larger;
  }
  return std::nullopt;
}

// A literal that compares by value cannot be looked up, so those rows still take the hash join. It
// reads nothing of the part if there are none.
Relation Translator::JoinEquated(Relation rest, const EquatedPart& part, PendingFilters& pending) {
  const auto hash = [&](Relation rows, PendingFilters& filters) {
    return JoinApart(std::move(rows), JoinLookups({}, part.lookups, filters), filters);
  };
  if (rest.rows * kRowsALookup > part.rows) return hash(std::move(rest), pending);
  if (part.comparison == Function::kSameTerm) return ProbeEquated(std::move(rest), part, pending);

  const Expression by_identity = EqualsOnlyItself(part.outside);
  const double rows = rest.rows;
  const Spooled spooled = builder_.Spool(std::move(rest));
  Relation plain = builder_.Filter(builder_.Replay(spooled), {by_identity});
  plain.rows = rows;
  PendingFilters hashing = pending;
  Relation probed = ProbeEquated(std::move(plain), part, pending);
  Relation hashed = hash(
      builder_.Filter(builder_.Replay(spooled), {Call(Function::kNot, {by_identity})}), hashing);
  for (size_t i = 0; i < pending.size(); ++i)
    pending[i].applied = pending[i].applied && hashing[i].applied;
  hashed.rows = 0;  // The other branch's estimate is for all the rows.
  return builder_.Union({std::move(probed), std::move(hashed)});
}

Relation Translator::ProbeEquated(Relation rest, const EquatedPart& part, PendingFilters& pending) {
  rest.NarrowDomain(part.inside, rest.DomainOf(part.outside));
  rest = builder_.Extend(std::move(rest), part.inside, VariableExpression(part.outside));
  return JoinLookups(std::move(rest), part.lookups, pending);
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

// True for resources and strings. It is never an error for a bound variable.
Expression Translator::EqualsOnlyItself(Variable variable) {
  const Expression term = VariableExpression(variable);
  Expression is_text = Call(Function::kIn, {Call(Function::kDatatype, {term}),
                                            ConstantOf(IdOf(TermView::Iri(xsd::kString))),
                                            ConstantOf(IdOf(TermView::Iri(rdf::kLangString)))});
  return Call(Function::kOr,
              {Call(Function::kNot, {Call(Function::kIsLiteral, {term})}), std::move(is_text)});
}

// Equal terms have equal keys. Literals that compare by value have many spellings, so they all
// share one.
Expression Translator::EqualityKey(Variable variable, Function comparison) {
  Expression term = VariableExpression(variable);
  if (comparison == Function::kSameTerm) return term;
  return Call(Function::kIf,
              {EqualsOnlyItself(variable), std::move(term), ConstantOf(BooleanId(true))});
}

}  // namespace atl
