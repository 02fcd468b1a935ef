// Reasoning must agree with a naive forward chainer, while the ontology and the data change.
//
//   ATOLL_PROPERTY_SEED    the first round's seed
//   ATOLL_PROPERTY_ROUNDS  how many random stores

#include <map>

#include "common/base/status.h"
#include "tests/property/ontology_writer.h"
#include "tests/property/query_writer.h"
#include "tests/property/settings.h"
#include "tests/property/trial.h"
#include "tests/property/words.h"
#include "tests/support/status_matchers.h"

namespace atl::test {
namespace {

constexpr size_t kEpochs = 3;
constexpr size_t kQueriesAnEpoch = 16;
constexpr std::string_view kEverything =
    "SELECT ?s ?p ?o ?g { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }";

using Tally = std::map<Verdict::Kind, size_t>;

class ReasoningRound {
 public:
  ReasoningRound(uint64_t seed, Tally& tally)
      : random_(seed), options_(RandomClusterOptions(random_)), tally_(tally) {}

  void Run() {
    const std::vector<Fact> facts = RandomFacts(random_, random_.OneOf<size_t>({6, 15, 25, 40}));
    history_ = Cat(ToString(options_), "\n", ToString(facts));
    ASSERT_OK_AND_ASSIGN(trial_, Trial::Start(options_, facts));
    trial_->Reason();
    AddAxioms(random_.Between(1, 9));
    for (size_t epoch = 0; epoch < kEpochs && !::testing::Test::HasFailure(); ++epoch) {
      Ask();
      Change();
    }
  }

 private:
  void Write(const std::string& update) {
    history_ += update + "\n";
    ASSERT_OK(trial_->Deliver({.update = Cat(kOntologyPrefixes, update)})) << history_;
  }

  void AddAxioms(size_t count) {
    const std::string axioms = Repeated(count, "\n", [&] { return RandomAxiom(random_); });
    Write(Words(
        {"INSERT DATA {", random_.OneOf({"GRAPH :ontology {", "GRAPH :g0 {"}), axioms, "} }"}));
  }

  void Change() {
    const size_t draw = random_.Below(100);
    if (draw < 25) return AddAxioms(random_.Between(1, 3));
    if (draw < 40) return Write(Words({"INSERT DATA {", RandomAxiom(random_), "}"}));
    if (draw < 75) return Write(Words({"INSERT DATA {", ToString(RandomFacts(random_, 5)), "}"}));
    Write(Words({"DELETE WHERE { GRAPH ?g { ?s",
                 random_.OneOf({"rdfs:subClassOf ?o", "rdfs:subPropertyOf ?o", "owl:inverseOf ?o",
                                "a owl:TransitiveProperty", "owl:intersectionOf ?o", ":p ?o"}),
                 "} }"}));
  }

  // The entailed triples, but for those on blank nodes, so that random queries find answers.
  std::vector<Fact> EntailedFacts() const {
    const auto all = reference::Evaluate(
        trial_->store(), QueryRequest{.text = std::string(kEverything), .reasoning = true},
        {.union_default_graph = options_.master.union_default_graph});
    std::vector<Fact> facts;
    for (const Row& row : all.value().answer.rows) {
      Fact fact = FactOf(row);
      if (!fact.has_blank_node() && fact.graph != ":ontology") facts.push_back(std::move(fact));
    }
    return facts;
  }

  std::string Node(std::string_view variable) {
    if (random_.Percent(70)) return std::string(variable);
    return random_.OneOf({"x:n0", "y:n1", "z:n2", ":value", ":A", "1", "?x"});
  }

  // One that reasoning changes, on its own, with values given, or under a count.
  std::string PointedQuery() {
    const auto link = [&] {
      return random_.Percent(85) ? RandomProperty(random_)
                                 : random_.OneOf({"a", "rdfs:subClassOf", "!:q", "!(a|^:p)"});
    };
    const size_t draw = random_.Below(100);
    std::string pattern;
    if (draw < 35) {
      pattern = Words({Node("?x"), "a", random_.Percent(75) ? RandomClass(random_) : "?y"});
    } else if (draw < 80) {
      pattern = Words({Node("?x"), random_.Percent(85) ? link() : "?p", Node("?y")});
    } else {
      pattern = Words({Node("?x"), "(", random_.OneOf({"", "^"}), link(), random_.OneOf({"/", "|"}),
                       link(), ")", random_.OneOf({"+", "*", "?"}), Node("?y")});
    }
    const std::string before = random_.OneOf(
        {"", "", "VALUES ?x { x:n0 y:n1 :value 1 }", "?x :q ?z .", "?z :p ?x .", "?y :s ?z ."});
    std::string group = Words({"{", before, pattern, "}"});
    if (random_.Percent(25)) group = Words({"{ GRAPH ?g", group, "}"});
    return Words({"SELECT", random_.Percent(80) ? "*" : "( COUNT ( * ) AS ?count )", group});
  }

  void Ask() {
    const std::vector<Fact> facts = EntailedFacts();
    const bool merged = options_.master.union_default_graph;
    Judge(std::string(kEverything));
    for (size_t i = 0; i < kQueriesAnEpoch && !::testing::Test::HasFailure(); ++i) {
      if (facts.empty() || random_.Percent(50)) {
        Judge(PointedQuery());
      } else {
        Judge((random_.Percent(35) ? RandomBasicQuery : RandomQuery)(random_, facts, merged));
      }
    }
  }

  void Judge(const std::string& query) {
    const Verdict verdict = trial_->Judge(Cat(kOntologyPrefixes, query));
    ++tally_[verdict.kind];
    EXPECT_TRUE(verdict.kind != Verdict::Kind::kDiffered && verdict.kind != Verdict::Kind::kInvalid)
        << history_ << query << "\n"
        << verdict.detail;
  }

  Random random_;
  ClusterOptions options_;
  Tally& tally_;
  std::optional<Trial> trial_;
  std::string history_;
};

TEST(Reasoning, AgreesWithForwardChaining) {
  const size_t first = Setting("ATOLL_PROPERTY_SEED", 1);
  const size_t rounds = Setting("ATOLL_PROPERTY_ROUNDS", 30);
  Tally tally;
  for (size_t seed = first; seed < first + rounds && !HasFailure(); ++seed) {
    SCOPED_TRACE(Cat("ATOLL_PROPERTY_SEED=", seed));
    ReasoningRound(seed, tally).Run();
  }
  const size_t agreed = tally[Verdict::Kind::kAgreed];
  EXPECT_GT(agreed, tally[Verdict::Kind::kAgreedOnNothing] / 2);
  EXPECT_GT(agreed, 4 * (tally[Verdict::Kind::kTooLarge] + tally[Verdict::Kind::kUndetermined]));
}

}  // namespace
}  // namespace atl::test
