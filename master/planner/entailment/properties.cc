// Subproperties, inverses, transitive properties and fixed values.

#include <map>

#include "master/planner/entailment/entailer.h"

namespace atl {

namespace {

constexpr double kMostRowsInPlace = 4000;
constexpr size_t kMostPropertiesInPlace = 16;

}  // namespace

// True for few rows, and a property that stands for a few stored ones alone.
bool Entailer::IsMatchedInPlace(const Relation& input, const SlotTriple& pattern) const {
  if (input.rows > kMostRowsInPlace || !ontology_.ExtendsProperty(pattern[1].constant))
    return false;
  const auto [roles, chains] = ontology_.Derive(pattern[1].constant);
  return chains.empty() && roles.size() <= kMostPropertiesInPlace &&
         std::ranges::all_of(roles, [this](Role role) { return ontology_.IsAsStored(role); });
}

// The rows themselves go to the index, numbered so that DISTINCT keeps them apart. That saves
// bringing them and their matches together afterwards.
Relation Entailer::MatchInPlace(Relation input, Lookup lookup) {
  for (const Role role : ontology_.subroles.Below({lookup.pattern[1].constant}))
    lookup.ranges.emplace_back(role.property, role.property);
  lookup.pattern[1] = NewSlot();
  const Variable predicate = lookup.ranged.emplace(lookup.pattern[1].variable);
  const Variable row_id = builder_.NewVariable();
  Relation rows =
      builder_.Match(builder_.Number(std::move(input), row_id, true), std::move(lookup));
  const VariableSet numbered = rows.possible - VariableSet{predicate};
  rows = builder_.Distinct(builder_.Restrict(std::move(rows), numbered), Reader::kSlaves);
  return builder_.Restrict(std::move(rows), numbered - VariableSet{row_id});
}

void Entailer::AddProperties(const Seeds& seeds, const SlotTriple& pattern, Branches& branches) {
  const auto& [subject, predicate, object] = pattern;
  std::array<Mapping, 2> mappings;  // Forward, then inverse.
  std::map<Role, Rows> chains;      // With the properties that each entails.
  for (const TermId property :
       predicate.is_variable() ? ontology_.properties : std::vector{predicate.constant}) {
    if (TagOf(property) != Tag::kIri || !ontology_.ExtendsProperty(property)) continue;
    const reasoning::Derivation derivation = ontology_.Derive(property);
    if (!Charge(derivation.roles.size() + derivation.chains.size())) return;
    for (const Role role : derivation.roles)
      mappings[role.inverse ? 1 : 0].emplace_back(role.property, property);
    for (const Role chain : derivation.chains) chains[chain].push_back({property, type_, type_});
  }
  for (const bool inverse : {false, true}) {
    const Mapping& mapping = mappings[inverse ? 1 : 0];
    if (mapping.empty()) continue;
    const SlotTriple stored = {inverse ? object : subject, predicate, inverse ? subject : object};
    branches.push_back(Select(seeds, stored, 1, predicate, mapping));
    AddFixedValues(seeds, stored, mapping, branches);
  }
  for (const auto& [chain, properties] : chains) {
    if (builder_.failed()) return;
    Relation ends = Chain(seeds, subject, chain, object);
    if (predicate.is_variable())
      ends = builder_.HashJoin(std::move(ends), Table({predicate, {type_}, {type_}}, properties));
    branches.push_back(std::move(ends));
  }
}

// The triples that owl:hasValue gives the mapping's keys, under the predicates that those map to.
void Entailer::AddFixedValues(const Seeds& seeds, const SlotTriple& pattern, const Mapping& mapping,
                              Branches& branches) {
  const auto& [subject, predicate, object] = pattern;
  Rows rows;
  std::vector<TermId> holders;
  for (const auto& [property, entailed] : mapping) {
    for (const auto& [holder, value] : ontology_.FixedValuesOf(property)) {
      if (!object.is_variable() && object.constant != value) continue;
      if (!Charge(1)) return;
      rows.push_back({holder, entailed, value});
      holders.push_back(holder);
    }
  }
  if (rows.empty()) return;
  reasoning::SortWithoutRepeats(holders);
  const Slot holder = holders.size() == 1 ? Slot{holders[0]} : NewSlot();
  Relation members = Members(seeds, subject, holder, holders);
  branches.push_back(
      builder_.HashJoin(std::move(members), Table({holder, predicate, object}, rows)));
}

}  // namespace atl
