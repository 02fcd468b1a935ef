#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "common/rdf/term_source.h"

// The terms of RDF, RDFS and OWL that reasoning knows.
namespace atl::reasoning {

enum class Word : uint8_t {
  kOther,
  kType,
  kSubClassOf,
  kSubPropertyOf,
  kEquivalentClass,
  kEquivalentProperty,
  kDomain,
  kRange,
  kInverseOf,
  kIntersectionOf,
  kUnionOf,
  kOnProperty,
  kSomeValuesFrom,
  kHasValue,
  kFirst,
  kRest,
  kNil,
  kSymmetricProperty,
  kTransitiveProperty,
  kAnything,
  kClass,
  kProperty,
  kUnappliedPredicate,
  kUnappliedType,
};

// True for the predicates that axioms are written with.
constexpr bool StatesAxiom(Word word) {
  return word >= Word::kSubClassOf && word <= Word::kHasValue;
}

// Selects ?s ?p ?o: the triples that make the ontology. A row without ?s says that the predicate
// ?p or the type ?o is in use, and belongs to axioms that are not applied.
std::string OntologyQuery();

// The words' IDs in one query. Those that the store lacks are local to it.
class Vocabulary {
 public:
  // It knows the words up to `last`.
  static absl::StatusOr<Vocabulary> Intern(TermSource& terms, Word last = Word::kUnappliedType);

  Word WordOf(TermId id) const;

  // Requires a word that stands for one term.
  TermId IdOf(Word word) const;

  // With its usual prefix. Requires a term of the vocabulary.
  std::string_view NameOf(TermId id) const;

  // True if adding or removing such a triple may change what OntologyQuery gives.
  bool Concerns(TermId predicate, TermId object) const;

 private:
  std::vector<TermId> ids_;
  absl::flat_hash_map<TermId, size_t> positions_;
};

}  // namespace atl::reasoning
