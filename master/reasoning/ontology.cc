#include "master/reasoning/ontology.h"

namespace atl::reasoning {

bool Ontology::ExtendsClass(TermId type) const {
  return subclasses.HasBelow(type) || definitions.contains(type);
}

bool Ontology::ExtendsProperty(TermId property) const {
  return subroles.HasBelow({property}) || transitive.contains(property) ||
         fixed_values.contains(property);
}

const Definition& Ontology::DefinitionOf(TermId type) const {
  static const Definition kNone;
  const auto found = definitions.find(type);
  return found == definitions.end() ? kNone : found->second;
}

std::span<const FixedValue> Ontology::FixedValuesOf(TermId property) const {
  const auto found = fixed_values.find(property);
  if (found == fixed_values.end()) return {};
  return found->second;
}

// A chain makes all that lies below it needless.
Derivation Ontology::Derive(TermId property) const {
  if (transitive.contains(property)) return {.chains = {{property}}};
  Derivation derivation = {.roles = subroles.Below({property})};
  absl::flat_hash_set<Role> covered;
  for (const Role role : derivation.roles) {
    if (!transitive.contains(role.property) || covered.contains(role)) continue;
    const std::vector<Role> below = subroles.Below(role);
    std::erase_if(derivation.chains,
                  [&](Role chain) { return std::ranges::binary_search(below, chain); });
    derivation.chains.push_back(role);
    covered.insert(below.begin(), below.end());
  }
  std::erase_if(derivation.roles, [&](Role role) { return covered.contains(role); });
  return derivation;
}

Derivation Ontology::DeriveAllBut(std::span<const TermId> excepted) const {
  absl::flat_hash_set<Role> roles;
  Derivation all;
  for (const TermId property : properties) {
    if (TagOf(property) != Tag::kIri || !ExtendsProperty(property) ||
        std::ranges::binary_search(excepted, property))
      continue;
    const Derivation one = Derive(property);
    roles.insert(one.roles.begin(), one.roles.end());
    all.chains.insert(all.chains.end(), one.chains.begin(), one.chains.end());
  }
  all.roles.assign(roles.begin(), roles.end());
  std::ranges::sort(all.roles);
  SortWithoutRepeats(all.chains);
  return all;
}

}  // namespace atl::reasoning
