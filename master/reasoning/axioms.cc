#include "master/reasoning/axioms.h"

#include <map>

#include "common/base/status.h"
#include "master/reasoning/subsumption.h"
#include "master/reasoning/vocabulary.h"

namespace atl::reasoning {
namespace {

constexpr std::string_view kOnVocabulary =
    "axioms on rdf:type or on the properties of RDFS and OWL";
constexpr std::string_view kOnLiteral = "axioms with a literal in place of a class or a property";
constexpr std::string_view kBadList = "intersections and unions whose list is empty or malformed";
constexpr std::string_view kNoProperty = "restrictions without owl:onProperty";
constexpr std::string_view kOnDatatype = "owl:someValuesFrom to the datatypes of literals";
constexpr std::string_view kOnEverything = "axioms that put every resource in a class";
constexpr std::string_view kOnKindOfProperty =
    "axioms that put properties in owl:TransitiveProperty or owl:SymmetricProperty";

constexpr std::string_view kLiteralClass = "http://www.w3.org/2000/01/rdf-schema#Literal";
constexpr size_t kLongestExample = 200;

class AxiomReader {
 public:
  AxiomReader(std::vector<AxiomTriple> triples, Vocabulary vocabulary, TermSource& terms)
      : triples_(std::move(triples)), vocabulary_(std::move(vocabulary)), terms_(terms) {
    SortWithoutRepeats(triples_);
  }

  absl::StatusOr<Ontology> Run() {
    for (const AxiomTriple& triple : triples_) Read(triple);
    SortWithoutRepeats(ontology_.classes);
    SortWithoutRepeats(ontology_.properties);
    OrderIntersections();
    RETURN_IF_ERROR(CompleteHierarchy(necessities_, ontology_));
    RETURN_IF_ERROR(NoteDatatypes());
    RETURN_IF_ERROR(WriteWarnings());
    return std::move(ontology_);
  }

 private:
  void Read(const AxiomTriple& triple) {
    const auto [subject, predicate, object] = triple;
    if (subject == kUnbound)
      return unapplied_.push_back(vocabulary_.NameOf(predicate != kUnbound ? predicate : object));
    const Word word = vocabulary_.WordOf(predicate);
    if (word == Word::kType) return Declare(subject, vocabulary_.WordOf(object));
    if (!StatesAxiom(word)) return;
    if (word != Word::kHasValue && !IsStoredResource(object)) return Skip(kOnLiteral, subject);
    switch (word) {
      case Word::kSubClassOf:
        return AddSubclass(subject, object);
      case Word::kEquivalentClass:
        AddSubclass(subject, object);
        return AddSubclass(object, subject);
      case Word::kDomain:
      case Word::kRange:
        if (!NoteProperty(subject)) return;
        if (IsKindOfProperty(object)) Skip(kOnKindOfProperty, subject);
        return Define(object).restrictions.push_back({{subject, word == Word::kRange}});
      case Word::kIntersectionOf:
        return AddIntersection(subject, object);
      case Word::kUnionOf:
        return AddUnion(subject, object);
      case Word::kSomeValuesFrom:
      case Word::kHasValue:
        return AddRestriction(subject, word, object);
      case Word::kOnProperty:
        return;
      default:
        return RelateProperties(subject, word, object);
    }
  }

  void Declare(TermId subject, Word type) {
    if (type == Word::kClass) return ontology_.classes.push_back(subject);
    if (type == Word::kProperty) return ontology_.properties.push_back(subject);
    if (!NoteProperty(subject)) return;
    if (type == Word::kTransitiveProperty) ontology_.transitive.insert(subject);
    if (type == Word::kSymmetricProperty) AddSubrole({subject}, {subject, true});
  }

  // False if axioms on it would change what the axioms are.
  bool NoteProperty(TermId property) {
    const Word word = vocabulary_.WordOf(property);
    const bool reserved = word == Word::kType || StatesAxiom(word);
    if (reserved) Skip(kOnVocabulary, property);
    if (!reserved) ontology_.properties.push_back(property);
    return !reserved;
  }

  void RelateProperties(TermId subject, Word word, TermId object) {
    if (!NoteProperty(subject) || !NoteProperty(object)) return;
    const Role other = {object, word == Word::kInverseOf};
    AddSubrole({subject}, other);
    if (word != Word::kSubPropertyOf) AddSubrole(other, {subject});
  }

  void AddSubrole(Role lower, Role upper) {
    ontology_.subroles.Add(lower, upper);
    ontology_.subroles.Add(lower.Inverted(), upper.Inverted());
  }

  bool IsAnything(TermId type) const { return vocabulary_.WordOf(type) == Word::kAnything; }

  bool IsKindOfProperty(TermId type) const {
    const Word word = vocabulary_.WordOf(type);
    return word == Word::kTransitiveProperty || word == Word::kSymmetricProperty;
  }

  void AddSubclass(TermId lower, TermId upper) {
    if (IsKindOfProperty(upper)) Skip(kOnKindOfProperty, lower);
    if (IsAnything(lower) && !IsAnything(upper)) Skip(kOnEverything, upper);
    ontology_.classes.insert(ontology_.classes.end(), {lower, upper});
    ontology_.subclasses.Add(lower, upper);
  }

  Definition& Define(TermId type) {
    ontology_.classes.push_back(type);
    return ontology_.definitions[type];
  }

  void AddIntersection(TermId type, TermId list) {
    std::vector<TermId> parts = ReadList(type, list);
    if (parts.empty()) return;
    for (const TermId part : parts) AddSubclass(type, part);
    std::erase_if(parts, [this](TermId part) { return IsAnything(part); });
    if (parts.empty()) return Skip(kOnEverything, type);
    for (const TermId part : parts) ++sharers_[MarkOf(part)];
    Define(type).intersections.push_back(std::move(parts));
  }

  // What a scan for the part's members reads: the property of a someValuesFrom, or else the part.
  TermId MarkOf(TermId part) const {
    const std::span<const AxiomTriple> properties = ObjectsOf(part, Word::kOnProperty);
    const bool existential = !properties.empty() && ObjectsOf(part, Word::kHasValue).empty();
    return existential ? properties[0][2] : part;
  }

  // A part whose mark many definitions share tells few of them apart, so it goes last. Among
  // equals, a restriction is taken to be smaller than a named class.
  void OrderIntersections() {
    const auto rank = [this](TermId part) {
      return std::pair(sharers_[MarkOf(part)], ObjectsOf(part, Word::kOnProperty).empty());
    };
    for (auto& [type, definition] : ontology_.definitions) {
      for (std::vector<TermId>& parts : definition.intersections)
        std::ranges::stable_sort(parts, {}, rank);
    }
  }

  void AddUnion(TermId type, TermId list) {
    std::vector<TermId> parts = ReadList(type, list);
    for (const TermId part : parts) AddSubclass(part, type);
    if (!parts.empty()) necessities_.unions.push_back({type, std::move(parts)});
  }

  void AddRestriction(TermId type, Word word, TermId object) {
    const std::span<const AxiomTriple> properties = ObjectsOf(type, Word::kOnProperty);
    if (properties.empty()) Skip(kNoProperty, type);
    for (const auto& [same, on, property] : properties) {
      if (!IsStoredResource(property) || !NoteProperty(property)) continue;
      if (word == Word::kHasValue) {
        Define(type).restrictions.push_back({.role = {property}, .value = object});
        ontology_.fixed_values[property].push_back({type, object});
        continue;
      }
      const TermId filler = IsAnything(object) ? kUnbound : object;
      ontology_.classes.push_back(object);
      Define(type).restrictions.push_back({.role = {property}, .filler = filler});
      necessities_.existentials.push_back({type, property, filler});
    }
  }

  std::span<const AxiomTriple> ObjectsOf(TermId subject, Word predicate) const {
    const auto lead = [](const AxiomTriple& triple) { return std::pair(triple[0], triple[1]); };
    return std::ranges::equal_range(triples_, std::pair(subject, vocabulary_.IdOf(predicate)), {},
                                    lead);
  }

  // Empty, with a warning, unless it is a proper list of resources.
  std::vector<TermId> ReadList(TermId owner, TermId cell) {
    std::vector<TermId> items;
    absl::flat_hash_set<TermId> seen;
    while (vocabulary_.WordOf(cell) != Word::kNil) {
      const std::span<const AxiomTriple> first = ObjectsOf(cell, Word::kFirst);
      const std::span<const AxiomTriple> rest = ObjectsOf(cell, Word::kRest);
      if (first.size() != 1 || rest.size() != 1 || !IsStoredResource(first[0][2]) ||
          !seen.insert(cell).second) {
        items.clear();
        break;
      }
      items.push_back(first[0][2]);
      cell = rest[0][2];
    }
    if (items.empty()) Skip(kBadList, owner);
    return items;
  }

  // Keeps one example, an IRI if there is any.
  void Skip(std::string_view what, TermId example) {
    TermId& kept = skipped_[what];
    if (TagOf(kept) != Tag::kIri) kept = example;
  }

  absl::Status NoteDatatypes() {
    std::vector<TermId> fillers;
    for (const auto& existential : necessities_.existentials) fillers.push_back(existential.filler);
    SortWithoutRepeats(fillers);
    TextArena arena;
    std::vector<TermView> texts(fillers.size());
    RETURN_IF_ERROR(terms_.Resolve(fillers, arena, texts));
    for (size_t i = 0; i < fillers.size(); ++i) {
      const std::string_view iri = texts[i].value;
      if (iri.starts_with(xsd::kNamespace) || iri == kLiteralClass || iri == rdf::kLangString)
        Skip(kOnDatatype, fillers[i]);
    }
    return absl::OkStatus();
  }

  absl::Status WriteWarnings() {
    std::ranges::sort(unapplied_);
    std::string names;
    for (const std::string_view name : unapplied_) names += Cat(names.empty() ? "" : ", ", name);
    if (!names.empty())
      ontology_.warnings.push_back(Cat("reasoning does not apply the axioms that use ", names));
    for (const auto& [what, example] : skipped_) {
      TextArena arena;
      TermView term;
      RETURN_IF_ERROR(terms_.Resolve({&example, 1}, arena, {&term, 1}));
      const bool shown = term.kind == TermKind::kIri && term.value.size() <= kLongestExample;
      ontology_.warnings.push_back(
          Cat("reasoning does not apply ", what, shown ? Cat(", as with <", term.value, ">") : ""));
    }
    return absl::OkStatus();
  }

  std::vector<AxiomTriple> triples_;
  Vocabulary vocabulary_;
  TermSource& terms_;
  Ontology ontology_;
  Necessities necessities_;
  absl::flat_hash_map<TermId, size_t> sharers_;  // For each mark, the intersections that have it.
  std::vector<std::string_view> unapplied_;
  std::map<std::string_view, TermId> skipped_;
};

}  // namespace

absl::StatusOr<Ontology> ReadAxioms(std::vector<AxiomTriple> triples, TermSource& terms) {
  ASSIGN_OR_RETURN(Vocabulary vocabulary, Vocabulary::Intern(terms));
  return AxiomReader(std::move(triples), std::move(vocabulary), terms).Run();
}

}  // namespace atl::reasoning
