#include "master/reasoning/vocabulary.h"

#include <algorithm>

#include "common/base/status.h"

namespace atl::reasoning {
namespace {

struct Entry {
  std::string_view name;
  Word word;
};

// In the order of the words.
constexpr auto kEntries = std::to_array<Entry>({
    {"rdf:type", Word::kType},
    {"rdfs:subClassOf", Word::kSubClassOf},
    {"rdfs:subPropertyOf", Word::kSubPropertyOf},
    {"owl:equivalentClass", Word::kEquivalentClass},
    {"owl:equivalentProperty", Word::kEquivalentProperty},
    {"rdfs:domain", Word::kDomain},
    {"rdfs:range", Word::kRange},
    {"owl:inverseOf", Word::kInverseOf},
    {"owl:intersectionOf", Word::kIntersectionOf},
    {"owl:unionOf", Word::kUnionOf},
    {"owl:onProperty", Word::kOnProperty},
    {"owl:someValuesFrom", Word::kSomeValuesFrom},
    {"owl:hasValue", Word::kHasValue},
    {"rdf:first", Word::kFirst},
    {"rdf:rest", Word::kRest},
    {"rdf:nil", Word::kNil},
    {"owl:SymmetricProperty", Word::kSymmetricProperty},
    {"owl:TransitiveProperty", Word::kTransitiveProperty},
    {"owl:Thing", Word::kAnything},
    {"rdfs:Resource", Word::kAnything},
    {"owl:Class", Word::kClass},
    {"rdfs:Class", Word::kClass},
    {"rdf:Property", Word::kProperty},
    {"owl:ObjectProperty", Word::kProperty},
    {"owl:DatatypeProperty", Word::kProperty},
    {"owl:AnnotationProperty", Word::kProperty},
    {"owl:sameAs", Word::kUnappliedPredicate},
    {"owl:differentFrom", Word::kUnappliedPredicate},
    {"owl:allValuesFrom", Word::kUnappliedPredicate},
    {"owl:hasSelf", Word::kUnappliedPredicate},
    {"owl:cardinality", Word::kUnappliedPredicate},
    {"owl:minCardinality", Word::kUnappliedPredicate},
    {"owl:maxCardinality", Word::kUnappliedPredicate},
    {"owl:qualifiedCardinality", Word::kUnappliedPredicate},
    {"owl:minQualifiedCardinality", Word::kUnappliedPredicate},
    {"owl:maxQualifiedCardinality", Word::kUnappliedPredicate},
    {"owl:propertyChainAxiom", Word::kUnappliedPredicate},
    {"owl:hasKey", Word::kUnappliedPredicate},
    {"owl:oneOf", Word::kUnappliedPredicate},
    {"owl:complementOf", Word::kUnappliedPredicate},
    {"owl:disjointWith", Word::kUnappliedPredicate},
    {"owl:disjointUnionOf", Word::kUnappliedPredicate},
    {"owl:propertyDisjointWith", Word::kUnappliedPredicate},
    {"owl:onProperties", Word::kUnappliedPredicate},
    {"owl:withRestrictions", Word::kUnappliedPredicate},
    {"owl:datatypeComplementOf", Word::kUnappliedPredicate},
    {"owl:FunctionalProperty", Word::kUnappliedType},
    {"owl:InverseFunctionalProperty", Word::kUnappliedType},
    {"owl:ReflexiveProperty", Word::kUnappliedType},
    {"owl:IrreflexiveProperty", Word::kUnappliedType},
    {"owl:AsymmetricProperty", Word::kUnappliedType},
    {"owl:AllDifferent", Word::kUnappliedType},
    {"owl:AllDisjointClasses", Word::kUnappliedType},
    {"owl:AllDisjointProperties", Word::kUnappliedType},
    {"owl:NegativePropertyAssertion", Word::kUnappliedType},
});

std::string IriOf(std::string_view name) {
  const size_t colon = name.find(':');
  const std::string_view prefix = name.substr(0, colon);
  const std::string_view space = prefix == "rdf"    ? rdf::kNamespace
                                 : prefix == "rdfs" ? "http://www.w3.org/2000/01/rdf-schema#"
                                                    : "http://www.w3.org/2002/07/owl#";
  return Cat(space, name.substr(colon + 1));
}

bool Declares(Word word) {
  return word == Word::kSymmetricProperty || word == Word::kTransitiveProperty ||
         word == Word::kClass || word == Word::kProperty;
}

template <typename Wanted>
std::string Listed(Wanted wanted) {
  std::string list;
  for (const auto& [name, word] : kEntries) {
    if (wanted(word)) list += Cat(list.empty() ? "" : ", ", "<", IriOf(name), ">");
  }
  return list;
}

std::string Listed(Word only) {
  return Listed([only](Word word) { return word == only; });
}

}  // namespace

std::string OntologyQuery() {
  const std::string first = Listed(Word::kFirst);
  const std::string rest = Listed(Word::kRest);
  std::string text = "SELECT ?s ?p ?o {";
  text += Cat("{ ?s ?p ?o FILTER(?p IN (", Listed(StatesAxiom), ")) }");
  text += Cat("UNION { ?s a ?o FILTER(?o IN (", Listed(Declares), ")) BIND(", Listed(Word::kType),
              " AS ?p) }");
  text += Cat("UNION { ?class ?how ?list FILTER(?how IN (", Listed(Word::kIntersectionOf), ", ",
              Listed(Word::kUnionOf), ")) ?list ", rest, "* ?s { ?s ", first, " ?o BIND(", first,
              " AS ?p) } UNION { ?s ", rest, " ?o BIND(", rest, " AS ?p) } }");
  text += Cat("UNION { SELECT DISTINCT ?p { [] ?p [] FILTER(?p IN (",
              Listed(Word::kUnappliedPredicate), ")) } }");
  text += Cat("UNION { SELECT DISTINCT ?o { [] a ?o FILTER(?o IN (", Listed(Word::kUnappliedType),
              ")) } }");
  return text + "}";
}

absl::StatusOr<Vocabulary> Vocabulary::Intern(TermSource& terms, Word last) {
  static const std::vector<std::string> kIris = [] {
    std::vector<std::string> iris;
    iris.reserve(kEntries.size());
    for (const Entry& entry : kEntries) iris.push_back(IriOf(entry.name));
    return iris;
  }();
  std::vector<TermView> views;
  views.reserve(kIris.size());
  for (size_t i = 0; i < kIris.size() && kEntries[i].word <= last; ++i)
    views.push_back(TermView::Iri(kIris[i]));
  Vocabulary vocabulary;
  vocabulary.ids_.resize(views.size());
  RETURN_IF_ERROR(terms.Intern(views, vocabulary.ids_));
  for (size_t i = 0; i < views.size(); ++i) vocabulary.positions_[vocabulary.ids_[i]] = i;
  return vocabulary;
}

Word Vocabulary::WordOf(TermId id) const {
  const auto found = positions_.find(id);
  return found == positions_.end() ? Word::kOther : kEntries[found->second].word;
}

TermId Vocabulary::IdOf(Word word) const {
  return ids_[std::ranges::find(kEntries, word, &Entry::word) - kEntries.begin()];
}

std::string_view Vocabulary::NameOf(TermId id) const { return kEntries[positions_.at(id)].name; }

bool Vocabulary::Concerns(TermId predicate, TermId object) const {
  const Word word = WordOf(predicate);
  if (word == Word::kType)
    return Declares(WordOf(object)) || WordOf(object) == Word::kUnappliedType;
  return StatesAxiom(word) || word == Word::kFirst || word == Word::kRest ||
         word == Word::kUnappliedPredicate;
}

}  // namespace atl::reasoning
