#include "master/reasoning/criteria_builder.h"

#include "common/base/status.h"
#include "master/reasoning/limits.h"

namespace atl::reasoning {
namespace {

// An entry that is only copied counts for less than one that is worked out.
constexpr size_t kCopiesAnAlternative = 4;

// Sorts the traits, and drops what an edge to anywhere makes needless.
void Simplify(std::vector<Trait>& traits, std::vector<Hop>& hops) {
  SortWithoutRepeats(traits);
  SortWithoutRepeats(hops);
  std::vector<TermId> unconditional;
  for (const Trait& trait : traits) {
    if (trait.other == kUnbound) unconditional.push_back(trait.predicate);
  }
  const auto settled = [&](TermId predicate) {
    return std::ranges::binary_search(unconditional, predicate);
  };
  std::erase_if(traits,
                [&](Trait trait) { return trait.other != kUnbound && settled(trait.predicate); });
  std::erase_if(hops, [&](Hop hop) { return settled(hop.predicate); });
}

Criterion Simplified(Criterion criterion) {
  SortWithoutRepeats(criterion.members);
  SortWithoutRepeats(criterion.clauses);
  Simplify(criterion.outgoing, criterion.forward);
  Simplify(criterion.incoming, criterion.backward);
  return criterion;
}

template <typename Item>
void Append(const std::vector<Item>& items, std::vector<Item>& list) {
  list.insert(list.end(), items.begin(), items.end());
}

}  // namespace

bool CriteriaBuilder::Charge(size_t alternatives) {
  alternatives_ += alternatives;
  return alternatives_ <= kMaxAlternatives;
}

absl::Status CriteriaBuilder::status() const {
  if (alternatives_ <= kMaxAlternatives) return absl::OkStatus();
  return absl::InvalidArgumentError(
      Cat("the query is too large for reasoning: it expands to over ", kMaxAlternatives,
          " alternatives; name a class or a predicate in place of a variable"));
}

CriterionId CriteriaBuilder::Of(TermId type) {
  const CriterionId id = ForClass(type);
  Complete();
  return id;
}

CriterionId CriteriaBuilder::Add(Criterion criterion) {
  Charge(criterion.size());
  criteria_.push_back(std::move(criterion));
  return criteria_.size() - 1;
}

CriterionId CriteriaBuilder::ForClass(TermId type) {
  const auto [entry, added] = classes_.try_emplace(type, criteria_.size());
  if (added) drafts_.push_back({Add({}), type});
  return entry->second;
}

CriterionId CriteriaBuilder::ForChain(Role chain, Target target) {
  const auto [entry, added] =
      chains_.try_emplace({chain, target.value, target.criterion}, criteria_.size());
  if (added) drafts_.push_back({Add({}), kUnbound, chain, target});
  return entry->second;
}

// kNoCriterion for no classes.
CriterionId CriteriaBuilder::ForAll(std::span<const TermId> classes) {
  CriterionId rest = kNoCriterion;
  for (size_t i = classes.size(); i-- > 0;) {
    const CriterionId one = ForClass(classes[i]);
    rest = rest == kNoCriterion ? one : Add({.clauses = {{ClauseKind::kBoth, one, rest}}});
  }
  return rest;
}

CriterionId CriteriaBuilder::ForAnyone(CriterionId sought) {
  unmarked_.push_back({ClauseKind::kAnyone, sought, Add({})});
  return Add({.clauses = {unmarked_.back()}});
}

void CriteriaBuilder::Complete() {
  while (!drafts_.empty() && Charge(0)) {
    const Draft draft = drafts_.back();
    drafts_.pop_back();
    Criterion criterion;
    if (draft.type != kUnbound) {
      criterion = FillClass(draft.type);
    } else {
      const std::vector<Role> roles = ontology_.subroles.Below(draft.chain);
      AddEdges(roles, draft.target, criterion);
      AddEdges(roles, {.criterion = draft.id}, criterion);
    }
    Charge(criterion.size());
    criteria_[draft.id] = Simplified(std::move(criterion));
  }
  for (const Clause& clause : std::exchange(unmarked_, {}))
    criteria_[clause.second] = MarksOf(clause.first);
}

// An intersection with a subclass among its parts adds no member, which ends most recursion.
// Nor does a restriction like one that it has, with a narrower filler.
Criterion CriteriaBuilder::FillClass(TermId type) {
  taken_in_ = ontology_.subclasses.Below(type);
  const auto is_taken_in = [this](TermId part) {
    return std::ranges::binary_search(taken_in_, part);
  };
  Criterion criterion;
  absl::flat_hash_set<std::pair<Role, TermId>> covered;  // Restrictions, by role and filler.
  const auto add_restrictions = [&](const Definition& definition) {
    for (const auto& [role, value, filler] : definition.restrictions) {
      if (filler != kUnbound && covered.contains({role, filler})) continue;
      AddRestriction(role, {value, filler == kUnbound ? kNoCriterion : ForClass(filler)},
                     criterion);
      if (filler == kUnbound || taken_in_.size() == 1) continue;
      const std::vector<TermId> narrower = ontology_.subclasses.Below(filler);
      if (!Charge(narrower.size() / kCopiesAnAlternative)) return;
      for (const TermId below : narrower) covered.emplace(role, below);
    }
  };
  add_restrictions(ontology_.DefinitionOf(type));
  for (const TermId subclass : taken_in_) {
    if (criterion.size() > kMaxAlternatives) break;
    criterion.outgoing.push_back({type_, subclass});
    const Definition& definition = ontology_.DefinitionOf(subclass);
    if (subclass != type) add_restrictions(definition);
    for (const std::vector<TermId>& parts : definition.intersections) {
      if (std::ranges::any_of(parts, is_taken_in)) continue;
      criterion.clauses.push_back(
          {ClauseKind::kBoth, ForClass(parts[0]), ForAll(std::span(parts).subspan(1))});
    }
  }
  taken_in_.clear();
  return criterion;
}

void CriteriaBuilder::AddRestriction(Role role, Target target, Criterion& criterion) {
  if (target.is_anything()) return AddEdges(ontology_.subroles.Below(role), target, criterion);
  // Only a domain or a range has an inverse role, and its target is anything.
  const Derivation derivation = ontology_.Derive(role.property);
  AddEdges(derivation.roles, target, criterion);
  for (const Role chain : derivation.chains)
    criterion.clauses.push_back({ClauseKind::kBoth, ForChain(chain, target)});
}

void CriteriaBuilder::AddEdges(std::span<const Role> roles, Target target, Criterion& criterion) {
  for (const auto& [property, inverse] : roles) {
    if (target.criterion == kNoCriterion) {
      (inverse ? criterion.incoming : criterion.outgoing).push_back({property, target.value});
    } else {
      (inverse ? criterion.backward : criterion.forward).push_back({property, target.criterion});
    }
    for (const FixedValue& fixed : ontology_.FixedValuesOf(property)) {
      if (Charge(1)) AddFixedValue(inverse, fixed, target, criterion);
    }
  }
}

// The edge leads from each member of the holder to the value, though it is not stored.
void CriteriaBuilder::AddFixedValue(bool inverse, const FixedValue& fixed, Target target,
                                    Criterion& criterion) {
  if (!inverse) {
    if (target.value != kUnbound && target.value != fixed.value) return;
    if (std::ranges::binary_search(taken_in_, fixed.holder)) return;
    const CriterionId at_value = target.criterion == kNoCriterion
                                     ? kNoCriterion
                                     : Add({.clauses = {{ClauseKind::kElsewhere, target.criterion,
                                                         kNoCriterion, fixed.value}}});
    return criterion.clauses.push_back({ClauseKind::kBoth, ForClass(fixed.holder), at_value});
  }
  CriterionId source = ForClass(fixed.holder);
  if (target.criterion != kNoCriterion)
    source = Add({.clauses = {{ClauseKind::kBoth, source, target.criterion}}});
  const CriterionId exists =
      target.value == kUnbound
          ? ForAnyone(source)
          : Add({.clauses = {{ClauseKind::kElsewhere, source, kNoCriterion, target.value}}});
  criterion.clauses.push_back({ClauseKind::kBoth, Add({.members = {fixed.value}}), exists});
}

// A clause about another node only ever comes second, so the first parts alone lead to marks.
Criterion CriteriaBuilder::MarksOf(CriterionId id) {
  if (criteria_[id].has_only_marks()) return criteria_[id];
  Criterion marks;
  absl::flat_hash_set<CriterionId> seen = {id};
  for (std::vector<CriterionId> left = {id}; !left.empty();) {
    const Criterion& criterion = criteria_[left.back()];
    left.pop_back();
    if (!Charge(criterion.size())) break;
    Append(criterion.members, marks.members);
    Append(criterion.outgoing, marks.outgoing);
    Append(criterion.incoming, marks.incoming);
    for (const Hop& hop : criterion.forward) marks.outgoing.push_back({hop.predicate});
    for (const Hop& hop : criterion.backward) marks.incoming.push_back({hop.predicate});
    for (const Clause& clause : criterion.clauses) {
      if (seen.insert(clause.first).second) left.push_back(clause.first);
    }
  }
  return Simplified(std::move(marks));
}

Criteria CriteriaBuilder::Extract(std::span<const TermId> classes, std::span<const TermId> others) {
  Criteria extracted;
  absl::flat_hash_map<CriterionId, CriterionId> numbers;
  std::vector<CriterionId> order;
  const auto renumber = [&](CriterionId& id) {
    if (id == kNoCriterion) return;
    const auto [entry, added] = numbers.try_emplace(id, order.size());
    if (added) order.push_back(id);
    id = entry->second;
  };
  for (const TermId type : classes) renumber(extracted.classes.emplace_back(type, Of(type)).second);
  while (extracted.all.size() < order.size() && Charge(0)) {
    Criterion criterion = criteria_[order[extracted.all.size()]];
    Charge(criterion.size() / kCopiesAnAlternative);
    for (Hop& hop : criterion.forward) renumber(hop.next);
    for (Hop& hop : criterion.backward) renumber(hop.next);
    for (Clause& clause : criterion.clauses) {
      renumber(clause.first);
      renumber(clause.second);
    }
    extracted.all.push_back(Simplified(std::move(criterion)));
  }
  for (const TermId type : others) {
    const auto built = classes_.find(type);
    if (built != classes_.end() && numbers.contains(built->second))
      extracted.classes.emplace_back(type, numbers[built->second]);
  }
  SortWithoutRepeats(extracted.classes);
  return extracted;
}

}  // namespace atl::reasoning
