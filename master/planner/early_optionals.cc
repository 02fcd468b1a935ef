// OPTIONALs of one triple pattern after a basic graph pattern. If only its subject is shared, such
// a lookup gives the same at any step. So it is made while the rows are on the subject's shard,
// which saves them the trip back.

#include "master/planner/translator.h"

namespace atl {
namespace {

using Kind = sparql::Pattern::Kind;

constexpr size_t kLongestRun = 64;

// Later steps may drop rows. Beyond this many, looking all of them up costs more than an exchange.
constexpr double kFewRows = 1000;

bool IsOptionalTriple(const sparql::Pattern& pattern) {
  return pattern.kind == Kind::kLeftJoin && pattern.conditions.empty() &&
         pattern.children[1].triples.size() == 1;
}

}  // namespace

Relation Translator::JoinOptionals(Input input, const Pattern& left_join, const Scope& scope,
                                   PendingFilters& pending) {
  std::vector<PendingOptional> optionals = SeparableOptionals(input, left_join, scope);
  if (optionals.empty()) {
    Relation left = Join(std::move(input), left_join.children[0], scope, pending);
    return Optional(std::move(left), left_join, scope);
  }
  const Pattern& required = optionals.front().left_join->children[0];
  Relation rows = JoinTriples(Open(std::move(input), scope), required, scope, pending, optionals);
  for (PendingOptional& optional : optionals) {
    rows = ApplyInPlace(std::move(rows), optionals);
    if (std::exchange(optional.applied, true)) continue;
    rows = Optional(std::move(rows), *optional.left_join, scope);
  }
  return rows;
}

// Those from `left_join` down to a basic graph pattern, innermost first. None unless each binds
// variables that nothing else here does.
std::vector<PendingOptional> Translator::SeparableOptionals(const Input& input,
                                                            const Pattern& left_join,
                                                            const Scope& scope) {
  std::vector<PendingOptional> optionals;
  const Pattern* required = &left_join;
  for (; IsOptionalTriple(*required) && optionals.size() < kLongestRun;
       required = required->children.data()) {
    optionals.push_back({required});
  }
  if (required->triples.empty() || scope.graphs.variable) return {};
  std::ranges::reverse(optionals);
  const VariableSet& subjects = analysis_.Of(*required).certain;
  VariableSet taken = subjects | scope.carried | (input ? input->possible : VariableSet());
  for (PendingOptional& optional : optionals) {
    optional.lookup = {SlotsOf(optional.left_join->children[1].triples[0]), scope.graphs};
    const auto& [subject, predicate, object] = optional.lookup.pattern;
    if (IsEntailed(optional.lookup.pattern)) return {};
    if (subject.is_variable() && !subjects.Has(subject.variable)) return {};
    for (const Slot& slot : {predicate, object}) {
      if (!slot.is_variable()) continue;
      if (taken.Has(slot.variable)) return {};
      taken.Add(slot.variable);
    }
  }
  return optionals;
}

Relation Translator::BeforeLeaving(Relation rows, std::span<PendingOptional> optionals) {
  if (rows.rows > kFewRows || context_.placement.shard_count() == 1) return rows;
  return ApplyInPlace(std::move(rows), optionals);
}

Relation Translator::ApplyInPlace(Relation rows, std::span<PendingOptional> optionals) {
  for (PendingOptional& optional : optionals) {
    if (optional.applied || !IsInPlace(rows, optional.lookup)) continue;
    optional.applied = true;
    rows = builder_.Match(std::move(rows), optional.lookup, {JoinKind::kLeft});
  }
  return rows;
}

// True if each row is known to be on the shard that has its matches.
bool Translator::IsInPlace(const Relation& rows, const Lookup& lookup) const {
  const Slot& subject = lookup.pattern[0];
  if (!subject.is_variable()) return rows.site == context_.placement.ShardOf(subject.constant);
  return rows.site == kEveryShard && rows.certain.Has(subject.variable) &&
         rows.located_by.Has(subject.variable);
}

}  // namespace atl
