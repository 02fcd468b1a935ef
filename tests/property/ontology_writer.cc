#include "tests/property/ontology_writer.h"

#include "tests/property/words.h"

namespace atl::test {
namespace {

std::string ClassExpression(Random& random, int depth);

std::string PropertyExpression(Random& random) {
  if (random.Percent(88)) return RandomProperty(random);
  return Words({"[ owl:inverseOf", RandomProperty(random), "]"});
}

// The predicates and objects that define a class.
std::string Definition(Random& random, int depth) {
  const size_t draw = random.Below(100);
  if (draw < 45) {
    const auto part = [&] { return ClassExpression(random, depth + 1); };
    return Words({draw < 30 ? "owl:intersectionOf (" : "owl:unionOf (",
                  Repeated(random.OneOf<size_t>({1, 2, 2, 2, 3}), "", part), ")"});
  }
  const std::string on = Words({"owl:onProperty", PropertyExpression(random), ";"});
  if (draw < 62)
    return Words({on, "owl:hasValue", random.OneOf({"x:n0", "x:n0", "y:n1", ":value", "1"})});
  return Words({on, "owl:someValuesFrom",
                random.Percent(12) ? "owl:Thing" : ClassExpression(random, depth + 1)});
}

std::string ClassExpression(Random& random, int depth) {
  if (depth >= 2 || random.Percent(60)) return RandomClass(random);
  return Words({"[", Definition(random, depth), "]"});
}

}  // namespace

std::string RandomClass(Random& random) { return random.OneOf({":A", ":B", ":C", ":D", ":E"}); }

std::string RandomProperty(Random& random) {
  return random.OneOf({":p", ":p", ":q", ":q", ":r", ":s", ":s", ":t", ":number"});
}

std::string RandomAxiom(Random& random) {
  const size_t draw = random.Below(100);
  if (draw < 30) {
    return Words({ClassExpression(random, 0), draw < 22 ? "rdfs:subClassOf" : "owl:equivalentClass",
                  ClassExpression(random, 0), "."});
  }
  if (draw < 45) return Words({RandomClass(random), Definition(random, 0), "."});
  if (draw < 60) {
    return Words({RandomProperty(random), random.OneOf({"rdfs:domain", "rdfs:range"}),
                  ClassExpression(random, 1), "."});
  }
  if (draw < 85) {
    return Words({RandomProperty(random),
                  random.OneOf({"rdfs:subPropertyOf", "rdfs:subPropertyOf", "rdfs:subPropertyOf",
                                "owl:inverseOf", "owl:inverseOf", "owl:equivalentProperty"}),
                  PropertyExpression(random), "."});
  }
  return Words({RandomProperty(random), "a",
                draw < 95 ? "owl:TransitiveProperty" : "owl:SymmetricProperty", "."});
}

}  // namespace atl::test
