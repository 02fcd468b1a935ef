#include "tests/property/update_writer.h"

#include "common/base/status.h"
#include "tests/property/expression_writer.h"
#include "tests/property/query_writer.h"
#include "tests/property/witness.h"
#include "tests/property/words.h"

namespace atl::test {
namespace {

std::string Quad(std::string_view subject, std::string_view predicate, std::string_view object,
                 std::string_view graph) {
  const std::string triple = Words({subject, predicate, object, "."});
  return graph.empty() ? triple : Words({"GRAPH", graph, "{", triple, "}"});
}

class UpdateWriter {
 public:
  UpdateWriter(Random& random, std::span<const Fact> stored, std::span<const Fact> pool,
               bool union_default_graph)
      : random_(random),
        pool_(pool),
        union_default_graph_(union_default_graph),
        facts_(stored.begin(), stored.end()) {}

  std::string Operation() {
    ++operations_;
    const size_t draw = random_.Below(100);
    if (draw < 27) return InsertData();
    if (draw < 42) return DeleteData();
    if (draw < 50) return DeleteWhere();
    if (draw < 65) return Replace();
    if (draw < 83) return Modify();
    if (draw < 92) {
      return Words({random_.OneOf({"ADD", "COPY", "MOVE"}), Silent(), GraphOrDefault(), "TO",
                    GraphOrDefault()});
    }
    if (draw < 95) return Words({"CREATE", Silent(), "GRAPH", GraphName()});
    return Words({random_.OneOf({"CLEAR", "DROP"}), Silent(),
                  random_.Percent(60) ? Words({"GRAPH", GraphName()})
                                      : random_.OneOf({"DEFAULT", "NAMED", "ALL"})});
  }

 private:
  const char* Silent() { return random_.Percent(35) ? "SILENT" : ""; }
  std::string_view GraphName() {
    return random_.Percent(8) ? ":spare" : random_.OneOf(kGraphNames);
  }
  std::string_view GraphOrDefault() { return random_.Percent(30) ? "DEFAULT" : GraphName(); }
  size_t DataSize() { return random_.OneOf<size_t>({0, 1, 1, 1, 2, 2, 3, 5, 13, 30}); }

  // Favours what this request has touched.
  Fact KnownFact() {
    return random_.OneOf(!touched_.empty() && random_.Percent(40) ? touched_ : facts_);
  }

  std::string InsertData() {
    const auto relabelled = [&](const std::string& term) {
      return term.starts_with("_:") ? Cat(term, "_", operations_) : term;
    };
    return Words({"INSERT DATA {",
                  Repeated(DataSize(), "",
                           [&] {
                             Fact fact = random_.Percent(20) ? KnownFact() : random_.OneOf(pool_);
                             if (random_.Percent(10))
                               fact.subject = Cat("x:fresh", random_.Below(1000));
                             if (random_.Percent(10))
                               fact.object = Cat("'fresh", random_.Below(1000),
                                                 random_.OneOf({"'", "'@de", "'^^:kind"}));
                             facts_.push_back(fact);
                             touched_.push_back(fact);
                             return Quad(relabelled(fact.subject), fact.predicate,
                                         relabelled(fact.object), fact.graph);
                           }),
                  "}"});
  }

  std::string DeleteData() {
    return Words({"DELETE DATA {",
                  Repeated(DataSize(), "",
                           [&] {
                             Fact fact = random_.Percent(85) ? KnownFact() : random_.OneOf(pool_);
                             if (fact.has_blank_node()) return std::string();
                             if (random_.Percent(5)) fact.object = "'never-stored'";
                             if (random_.Percent(5)) fact.graph = GraphName();
                             touched_.push_back(fact);
                             return Quad(fact.subject, fact.predicate, fact.object, fact.graph);
                           }),
                  "}"});
  }

  // Serves as a pattern and as a DELETE template alike. Triples of the graph `with` stand bare.
  std::string MatchingQuads(Witnesses& witnesses, std::string_view with, Variables& scope) {
    Fact fact = KnownFact();
    witnesses.Activate({fact.graph});
    return Repeated(random_.OneOf<size_t>({1, 1, 1, 2, 3}), "", [&] {
      const std::string subject = witnesses.NodeFor(fact.subject, 45, scope);
      const std::string predicate = witnesses.NodeFor(fact.predicate, 75, scope);
      const std::string object = witnesses.NodeFor(fact.object, 20, scope);
      const bool bare =
          fact.graph.empty() || fact.graph == with || (union_default_graph_ && random_.Percent(30));
      const std::string graph = bare ? "" : witnesses.NodeFor(fact.graph, 65, scope);
      fact = witnesses.PickFact();
      return Quad(subject, predicate, object, graph);
    });
  }

  std::string DeleteWhere() {
    Witnesses witnesses(random_, facts_);
    Variables scope;
    return Words({"DELETE WHERE {", MatchingQuads(witnesses, "", scope), "}"});
  }

  // Deletes what it matches, and inserts something computed from that.
  std::string Replace() {
    Witnesses witnesses(random_, facts_);
    Variables scope;
    const std::string with = random_.Percent(30) ? KnownFact().graph : "";
    const std::string matched = MatchingQuads(witnesses, with, scope);
    const std::string value =
        random_.Percent(15) ? random_.OneOf({"BNODE ( )", "BNODE ( 'label' )"})
                            : ExpressionWriter(random_, witnesses, [] { return ""; }).Value(scope);
    const std::string computed = witnesses.NewVariable();
    scope.insert(computed);
    return Words({with.empty() ? "" : "WITH", with, "DELETE {", random_.Percent(75) ? matched : "",
                  "} INSERT {", random_.Percent(15) ? matched : "",
                  Quad(witnesses.PickVariable(scope), ":label", computed, ""),
                  InsertTemplate(witnesses, scope), "} WHERE {", matched, "BIND (", value, "AS",
                  computed, ") }"});
  }

  std::string Modify() {
    Witnesses witnesses(random_, facts_);
    Variables scope;
    const std::string_view with = random_.Percent(25) ? GraphName() : "";
    const std::string where =
        RandomWhereOfUpdate(random_, witnesses, union_default_graph_, with, scope);
    const bool deletes = random_.Percent(55);
    const bool inserts = !deletes || random_.Percent(60);
    return Words({with.empty() ? "" : "WITH", with,
                  deletes ? Words({"DELETE {", DeleteTemplate(witnesses, with), "}"}) : "",
                  inserts ? Words({"INSERT {", InsertTemplate(witnesses, scope), "}"}) : "",
                  where});
  }

  std::string DeleteTemplate(Witnesses& witnesses, std::string_view with) {
    return Repeated(random_.Between(1, 3), "", [&] {
      const Fact& fact = witnesses.PickFact();
      const auto node = [&](const std::string& term) {
        Variables unused;
        return witnesses.NodeFor(term, witnesses.IsWitness(term) ? 15 : 100, unused);
      };
      const std::string subject = node(fact.subject);
      const std::string predicate = node(fact.predicate);
      const std::string object = node(fact.object);
      return Quad(subject, predicate, object,
                  fact.graph.empty() || fact.graph == with ? "" : node(fact.graph));
    });
  }

  // Its variables may be unbound, or hold terms that cannot stand in their places.
  std::string InsertTemplate(Witnesses& witnesses, const Variables& scope) {
    const auto node = [&](const std::string& constant) -> std::string {
      if (random_.Percent(12)) return random_.OneOf({"_:one", "_:other", "[ ]"});
      return random_.Percent(30) ? constant : witnesses.PickVariable(scope);
    };
    return Repeated(random_.Between(1, 2), "", [&] {
      const Fact fact = random_.OneOf(pool_);
      const std::string subject = node(random_.Percent(3) ? "'literal'" : fact.subject);
      const std::string predicate =
          random_.Percent(12) ? witnesses.PickVariable(scope) : fact.predicate;
      const std::string object = node(fact.object);
      return Quad(subject, predicate, object,
                  random_.Percent(12) ? witnesses.PickVariable(scope) : fact.graph);
    });
  }

  Random& random_;
  const std::span<const Fact> pool_;
  const bool union_default_graph_;
  std::vector<Fact> facts_;  // Stored, or inserted by this request.
  std::vector<Fact> touched_;
  size_t operations_ = 0;
};

}  // namespace

std::vector<std::string> RandomOperations(Random& random, std::span<const Fact> stored,
                                          std::span<const Fact> pool, bool union_default_graph) {
  UpdateWriter writer(random, stored, pool, union_default_graph);
  std::vector<std::string> operations(random.OneOf<size_t>({1, 1, 1, 1, 2, 2, 3, 4, 7}));
  for (std::string& operation : operations) operation = writer.Operation();
  if (random.Percent(6)) operations.emplace_back("MOVE :absent TO DEFAULT");
  return operations;
}

}  // namespace atl::test
