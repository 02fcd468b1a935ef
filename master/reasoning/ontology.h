#pragma once

#include <compare>
#include <span>
#include <string>
#include <vector>

#include "common/rdf/term_id.h"
#include "master/reasoning/hierarchy.h"

namespace atl::reasoning {

// A property, read forward or backward.
struct Role {
  TermId property = kUnbound;
  bool inverse = false;

  Role Inverted() const { return {property, !inverse}; }
  auto operator<=>(const Role&) const = default;

  template <typename State>
  friend State AbslHashValue(State state, const Role& role) {
    return State::combine(std::move(state), role.property, role.inverse);
  }
};

// To have the role with `value`, or with a member of `filler`, or with neither of them set, at all.
struct Restriction {
  Role role;
  TermId value = kUnbound;
  TermId filler = kUnbound;
};

// Beside its subclasses, what is enough to make a node a member of a class.
struct Definition {
  std::vector<Restriction> restrictions;
  std::vector<std::vector<TermId>> intersections;  // Each with its likely smallest class first.
};

// Every member of the class has the value for some property.
struct FixedValue {
  TermId holder = kUnbound;
  TermId value = kUnbound;
};

// A property's triples are those of `roles`, and the ends of each run of one of `chains`.
struct Derivation {
  std::vector<Role> roles;
  std::vector<Role> chains;
};

// The axioms of a store, by the IDs of its dictionary. docs/reasoning.md says what they entail.
struct Ontology {
  bool empty() const { return classes.empty() && properties.empty(); }

  // Each is false if nothing follows but what is stored.
  bool ExtendsClass(TermId type) const;
  bool ExtendsProperty(TermId property) const;

  const Definition& DefinitionOf(TermId type) const;
  std::span<const FixedValue> FixedValuesOf(TermId property) const;

  // True if all the role's triples are stored ones of its property, read forwards.
  bool IsAsStored(Role role) const { return !role.inverse && FixedValuesOf(role.property).empty(); }

  Derivation Derive(TermId property) const;

  // For all the named properties that it extends, but the sorted `excepted`.
  Derivation DeriveAllBut(std::span<const TermId> excepted) const;

  // Those that an axiom declares or names. Sorted.
  std::vector<TermId> classes;
  std::vector<TermId> properties;

  Hierarchy<TermId> subclasses;
  Hierarchy<Role> subroles;
  absl::flat_hash_set<TermId> transitive;
  absl::flat_hash_map<TermId, Definition> definitions;                // By class.
  absl::flat_hash_map<TermId, std::vector<FixedValue>> fixed_values;  // By property.

  // Of the axioms that are not applied.
  std::vector<std::string> warnings;
};

}  // namespace atl::reasoning
