#include "tests/reference/entailment.h"

#include "common/base/status.h"

namespace atl::reference {
namespace {

template <typename Set, typename Rules>
void UntilNothingIsNew(Set& set, Rules apply) {
  for (size_t size = ~size_t{0}; size != set.size();) {
    size = set.size();
    apply(Set(set), set);
  }
}

}  // namespace

Reasoner::Reasoner(Graph axioms, Context& context)
    : axioms_(std::move(axioms)), context_(context), type_(Rdf("type")) {
  FindProperties();
  FindClasses();
  UntilNothingIsNew(subclasses_, [this](const auto& /*known*/, auto& /*found*/) {
    CompareClasses();
    CompareRestrictions();
  });
}

TermId Reasoner::Rdf(std::string_view name) const {
  return context_.Iri(Cat(rdf::kNamespace, name));
}

TermId Reasoner::Rdfs(std::string_view name) const {
  return context_.Iri(Cat("http://www.w3.org/2000/01/rdf-schema#", name));
}

TermId Reasoner::Owl(std::string_view name) const {
  return context_.Iri(Cat("http://www.w3.org/2002/07/owl#", name));
}

std::vector<Reasoner::Pair> Reasoner::Axioms(TermId predicate) const {
  std::vector<Pair> pairs;
  for (const Triple& triple : axioms_) {
    if (triple[1] == predicate) pairs.emplace_back(triple[0], triple[2]);
  }
  return pairs;
}

std::vector<TermId> Reasoner::Objects(TermId subject, TermId predicate) const {
  std::vector<TermId> objects;
  for (const Triple& triple : axioms_) {
    if (triple[0] == subject && triple[1] == predicate) objects.push_back(triple[2]);
  }
  return objects;
}

std::vector<TermId> Reasoner::Items(TermId list) const {
  std::vector<TermId> items;
  for (; list != Rdf("nil"); list = Objects(list, Rdf("rest")).at(0))
    items.push_back(Objects(list, Rdf("first")).at(0));
  return items;
}

std::vector<Triple> Reasoner::Restrictions(std::string_view kind) const {
  std::vector<Triple> restrictions;
  for (const auto& [type, object] : Axioms(Owl(kind))) {
    for (const TermId property : Objects(type, Owl("onProperty")))
      restrictions.push_back({type, property, object});
  }
  return restrictions;
}

// One property is below another if a lone triple of the first entails one of the second.
void Reasoner::FindProperties() {
  std::set<TermId> properties;
  for (const TermId predicate :
       {Rdfs("subPropertyOf"), Owl("equivalentProperty"), Owl("inverseOf")}) {
    for (const auto& [one, other] : Axioms(predicate)) properties.insert({one, other});
  }
  for (const TermId predicate : {Rdfs("domain"), Rdfs("range")}) {
    for (const Pair& axiom : Axioms(predicate)) properties.insert(axiom.first);
  }
  for (const Pair& axiom : Axioms(Owl("onProperty"))) properties.insert(axiom.second);
  const std::set<TermId> kinds = {Rdf("Property"),           Owl("ObjectProperty"),
                                  Owl("DatatypeProperty"),   Owl("AnnotationProperty"),
                                  Owl("TransitiveProperty"), Owl("SymmetricProperty")};
  for (const auto& [property, kind] : Axioms(type_)) {
    if (kinds.contains(kind)) properties.insert(property);
  }
  const TermId from = IntegerId(1);
  const TermId to = IntegerId(2);
  for (const TermId property : properties) {
    Graph graph = {{from, property, to}};
    UntilNothingIsNew(
        graph, [this](const Graph& known, Graph& found) { ApplyPropertyRules(known, found); });
    for (const auto& [subject, entailed, object] : graph) {
      if (subject != object)
        (subject == from ? subproperties_ : reversed_).emplace(property, entailed);
    }
  }
}

void Reasoner::FindClasses() {
  for (const Pair& axiom : Axioms(Rdfs("subClassOf"))) subclasses_.insert(axiom);
  for (const auto& [one, other] : Axioms(Owl("equivalentClass")))
    subclasses_.insert({{one, other}, {other, one}});
  for (const auto& [whole, list] : Axioms(Owl("intersectionOf"))) {
    for (const TermId part : Items(list)) subclasses_.emplace(whole, part);
  }
  for (const auto& [whole, list] : Axioms(Owl("unionOf"))) {
    for (const TermId part : Items(list)) subclasses_.emplace(part, whole);
  }
  for (const auto& [lower, upper] : subclasses_) classes_.insert({lower, upper});
  for (const TermId predicate : {Rdfs("domain"), Rdfs("range")}) {
    for (const Pair& axiom : Axioms(predicate)) classes_.insert(axiom.second);
  }
  for (const Triple& some : Restrictions("someValuesFrom")) classes_.insert({some[0], some[2]});
  for (const Triple& has : Restrictions("hasValue")) classes_.insert(has[0]);
  for (const auto& [type, kind] : Axioms(type_)) {
    if (kind == Owl("Class") || kind == Rdfs("Class")) classes_.insert(type);
  }
  for (const TermId type : classes_) subclasses_.emplace(type, type);
}

void Reasoner::CompareClasses() {
  for (const auto& [lower, middle] : std::set(subclasses_)) {
    for (const TermId upper : classes_) {
      if (Below(middle, upper)) subclasses_.emplace(lower, upper);
    }
  }
  for (const auto& [whole, list] : Axioms(Owl("intersectionOf"))) {
    std::vector<TermId> parts = Items(list);
    std::erase(parts, Owl("Thing"));
    for (const TermId type : classes_) {
      if (!parts.empty() &&
          std::ranges::all_of(parts, [&](TermId part) { return Below(type, part); }))
        subclasses_.emplace(type, whole);
    }
  }
  for (const auto& [whole, list] : Axioms(Owl("unionOf"))) {
    const std::vector<TermId> parts = Items(list);
    for (const TermId type : classes_) {
      if (std::ranges::all_of(parts, [&](TermId part) { return Below(part, type); }))
        subclasses_.emplace(whole, type);
    }
  }
}

void Reasoner::CompareRestrictions() {
  const std::vector<Triple> restrictions = Restrictions("someValuesFrom");
  const TermId thing = Owl("Thing");
  for (const auto& [lower, property, filler] : restrictions) {
    for (const auto& [upper, wider, other] : restrictions) {
      const bool fits = other == thing || (filler != thing && Below(filler, other));
      if (fits && subproperties_.contains({property, wider})) subclasses_.emplace(lower, upper);
    }
    for (const auto& [wider, upper] : Axioms(Rdfs("domain"))) {
      if (subproperties_.contains({property, wider})) subclasses_.emplace(lower, upper);
    }
    for (const auto& [opposite, upper] : Axioms(Rdfs("range"))) {
      if (reversed_.contains({property, opposite})) subclasses_.emplace(lower, upper);
    }
  }
}

void Reasoner::ApplyPropertyRules(const Graph& known, Graph& found) const {
  const auto copy = [&](TermId from, TermId to, bool reversed) {
    for (const auto& [subject, predicate, object] : known) {
      if (predicate == from)
        found.insert({reversed ? object : subject, to, reversed ? subject : object});
    }
  };
  for (const auto& [lower, upper] : Axioms(Rdfs("subPropertyOf"))) copy(lower, upper, false);
  for (const bool reversed : {false, true}) {
    for (const auto& [one, other] : Axioms(Owl(reversed ? "inverseOf" : "equivalentProperty"))) {
      copy(one, other, reversed);
      copy(other, one, reversed);
    }
  }
  for (const auto& [property, kind] : Axioms(type_)) {
    if (kind == Owl("SymmetricProperty")) copy(property, property, true);
    if (kind != Owl("TransitiveProperty")) continue;
    for (const auto& [start, predicate, middle] : known) {
      if (predicate != property) continue;
      for (auto next = known.lower_bound({middle, property, kUnbound});
           next != known.end() && (*next)[0] == middle && (*next)[1] == property; ++next)
        found.insert({start, property, (*next)[2]});
    }
  }
}

void Reasoner::ApplyClassRules(const Graph& known, Graph& found) const {
  const auto is = [&](TermId node, TermId type) { return known.contains({node, type_, type}); };
  const auto derive = [&](TermId predicate, auto rule) {
    for (const Triple& triple : known) {
      if (triple[1] == predicate) rule(triple[0], triple[2]);
    }
  };
  const auto add = [&](TermId node, TermId type) { found.insert({node, type_, type}); };
  derive(type_, [&](TermId node, TermId type) {
    for (const TermId upper : classes_) {
      if (Below(type, upper)) add(node, upper);
    }
  });
  for (const Pair& axiom : Axioms(Rdfs("domain")))
    derive(axiom.first, [&](TermId subject, TermId /*object*/) { add(subject, axiom.second); });
  for (const Pair& axiom : Axioms(Rdfs("range")))
    derive(axiom.first, [&](TermId /*subject*/, TermId object) { add(object, axiom.second); });
  const TermId thing = Owl("Thing");
  for (const Pair& axiom : Axioms(Owl("intersectionOf"))) {
    std::vector<TermId> parts = Items(axiom.second);
    std::erase(parts, thing);
    derive(type_, [&](TermId node, TermId /*type*/) {
      if (!parts.empty() && std::ranges::all_of(parts, [&](TermId part) { return is(node, part); }))
        add(node, axiom.first);
    });
  }
  for (const Triple& some : Restrictions("someValuesFrom")) {
    derive(some[1], [&](TermId subject, TermId object) {
      if (some[2] == thing || is(object, some[2])) add(subject, some[0]);
    });
  }
  for (const Triple& has : Restrictions("hasValue")) {
    derive(has[1], [&](TermId subject, TermId object) {
      if (object == has[2]) add(subject, has[0]);
    });
    derive(type_, [&](TermId node, TermId type) {
      if (type == has[0]) found.insert({node, has[1], has[2]});
    });
  }
}

void Reasoner::AddHierarchies(Graph& graph) const {
  const auto add = [&](const std::set<Pair>& pairs, TermId below, TermId equivalent) {
    for (const auto& [lower, upper] : pairs) {
      graph.insert({lower, below, upper});
      if (lower != upper && pairs.contains({upper, lower}))
        graph.insert({lower, equivalent, upper});
    }
  };
  add(subclasses_, Rdfs("subClassOf"), Owl("equivalentClass"));
  add(subproperties_, Rdfs("subPropertyOf"), Owl("equivalentProperty"));
}

Graph Reasoner::Close(Graph graph) const {
  UntilNothingIsNew(graph, [this](const Graph& known, Graph& found) {
    ApplyPropertyRules(known, found);
    ApplyClassRules(known, found);
  });
  AddHierarchies(graph);
  std::erase_if(graph, [](const Triple& triple) {
    return KindOf(triple[0]) == TermKind::kLiteral || KindOf(triple[1]) != TermKind::kIri;
  });
  return graph;
}

}  // namespace atl::reference
