#include "tests/property/scenario.h"

#include <algorithm>
#include <tuple>

#include "absl/strings/ascii.h"
#include "common/base/status.h"
#include "common/rdf/vocabulary.h"
#include "tests/property/settings.h"

namespace atl::test {
namespace {

constexpr std::string_view kOwnPrefixes =
    "PREFIX x: <http://one.example/x/>\n"
    "PREFIX y: <http://one.example/y/deep/>\n"
    "PREFIX z: <http://two.example/z#>\n";

// Fractions are powers of two, so that a sum seldom depends on its order.
constexpr std::array kOddNumbers = {"-1",
                                    "2.5",
                                    "1.0",
                                    "-0.25",
                                    "2.50",
                                    "02",
                                    "+3",
                                    "2.5e0",
                                    "1.0E0",
                                    "576460752303423487",
                                    "576460752303423488",
                                    "-18446744073709551616",
                                    "'3'^^xsd:int",
                                    "'1.5'^^xsd:float",
                                    "'NaN'^^xsd:double",
                                    "'INF'^^xsd:double",
                                    "'one'^^xsd:integer"};

constexpr std::array kMoments = {"'2020-01-01'^^xsd:date",
                                 "'2020-02-29'^^xsd:date",
                                 "'2020-02-29Z'^^xsd:date",
                                 "'2020-03-01+14:00'^^xsd:date",
                                 "'2020-02-30'^^xsd:date",
                                 "'1969-12-31T23:59:59Z'^^xsd:dateTime",
                                 "'2020-02-29T12:00:00Z'^^xsd:dateTime",
                                 "'2020-02-29T12:00:00'^^xsd:dateTime",
                                 "'2020-02-29T12:00:00.000Z'^^xsd:dateTime",
                                 "'2020-02-29T14:00:00+02:00'^^xsd:dateTime",
                                 "'2020-02-29T11:00:00.5-05:00'^^xsd:dateTime",
                                 "'2021-06-01T00:00:00'^^xsd:dateTime",
                                 "'12:00:00'^^xsd:time"};

constexpr std::array kOtherLiterals = {"''",
                                       "'a'",
                                       "'ab'",
                                       "'b'",
                                       "'1'",
                                       "'é'",
                                       "'a'^^xsd:string",
                                       "'a'@en",
                                       "'ab'@en",
                                       "'a'@en-gb",
                                       "'a'^^:type",
                                       "true",
                                       "false",
                                       "'1'^^xsd:boolean",
                                       "'http://one.example/x/n0'"};

Tuning RandomTuning(Random& random) {
  if (random.Percent(20)) return {};
  if (random.Percent(20)) return kTinyTuning;
  const Tuning usual;
  return {
      .batch_rows = random.OneOf<size_t>({1, 2, 3, 7, 32, usual.batch_rows}),
      .page_rows = random.OneOf<size_t>({1, 2, 3, 8, usual.page_rows}),
      .credit_window = random.OneOf<size_t>({1, 1, 2, usual.credit_window}),
      .chunk_bytes = random.OneOf<size_t>({16, 100, 1000, usual.chunk_bytes}),
      .sort_run_rows = random.OneOf<size_t>({3, 16, 100, usual.sort_run_rows}),
      .operator_bytes = random.OneOf<size_t>({1, 256, 4096, usual.operator_bytes, 0}),
      .logged_quads = random.OneOf<size_t>({0, 1, 3, 12, usual.logged_quads, usual.logged_quads}),
      .checkpoint_quads =
          random.OneOf<size_t>({0, 1, 4, 30, usual.checkpoint_quads, usual.checkpoint_quads}),
      .quiet_milliseconds = random.OneOf<size_t>({0, 0, 4, usual.quiet_milliseconds})};
}

class FactMaker {
 public:
  FactMaker(Random& random, size_t count)
      : random_(random),
        resources_(2 + count / random.OneOf<size_t>({3, 6, 10})),
        named_percent_(random.OneOf<size_t>({0, 30, 50, 50})),
        hub_percent_(random.OneOf<size_t>({0, 0, 15, 40})) {}

  Fact Next(const std::vector<Fact>& earlier) {
    Fact fact = !earlier.empty() && random_.Percent(15) ? random_.OneOf(earlier) : NewTriple();
    fact.graph = random_.Percent(named_percent_) ? random_.OneOf(kGraphNames) : "";
    return fact;
  }

 private:
  Fact NewTriple() {
    Fact fact{.subject = Resource(),
              .predicate = random_.OneOf({":p", ":p", ":p", ":q", ":q", ":r", "rdf:type", ":number",
                                          ":number", ":moment", ":label"})};
    if (fact.predicate == ":label" || random_.Percent(5)) {
      fact.object = RandomLiteral(random_);
    } else if (fact.predicate == ":number") {
      fact.object = RandomNumber(random_);
    } else if (fact.predicate == ":moment") {
      fact.object = RandomMoment(random_);
    } else if (fact.predicate == "rdf:type") {
      fact.object = random_.OneOf({":A", ":A", ":B"});
    } else {
      fact.object = random_.Percent(5) ? fact.subject : Resource();
    }
    return fact;
  }

  std::string Resource() {
    if (random_.Percent(6)) return random_.OneOf({"_:b0", "_:b1"});
    if (random_.Percent(5)) return random_.OneOf({":g0", ":g1", ":p", ":q", ":A"});
    const size_t number = random_.Percent(hub_percent_) ? 0 : random_.Below(resources_);
    return Cat(std::array{"x:n", "y:n", "z:n"}[number % 3], number);
  }

  Random& random_;
  size_t resources_;
  size_t named_percent_;
  size_t hub_percent_;
};

std::string Line(const Fact& fact) {
  const std::string triple = Cat(fact.subject, " ", fact.predicate, " ", fact.object);
  return fact.graph.empty() ? Cat(triple, " .\n")
                            : Cat("GRAPH ", fact.graph, " { ", triple, " }\n");
}

Delivery DeliveryOf(std::span<const Fact> facts) {
  Delivery delivery;
  std::string deleted;
  std::string inserted;
  const Fact* last_loaded = nullptr;
  for (const Fact& fact : facts) {
    if (fact.way == Fact::Way::kInserted) {
      inserted += Line(fact);
      continue;
    }
    if (last_loaded == nullptr || last_loaded->document != fact.document) {
      delivery.upload.documents.push_back(TriG(kOwnPrefixes));
    }
    last_loaded = &fact;
    delivery.upload.documents.back().text += Line(fact);
    if (fact.way == Fact::Way::kLoadedThenDeleted) deleted += Line(fact);
  }
  if (!deleted.empty()) delivery.update = Cat("DELETE DATA {\n", deleted, "} ;\n");
  if (!inserted.empty()) delivery.update += Cat("INSERT DATA {\n", inserted, "}\n");
  return delivery;
}

std::string Spelling(const Term& term) {
  constexpr std::string_view kNamespace = "http://example.org/";
  const std::string_view value = term.value;
  if (term.kind == TermKind::kIri && value.starts_with(kNamespace) &&
      std::ranges::all_of(value.substr(kNamespace.size()), absl::ascii_isalnum)) {
    return Cat(":", value.substr(kNamespace.size()));
  }
  const bool is_digits = !value.empty() && std::ranges::all_of(value, absl::ascii_isdigit);
  return is_digits && term.datatype == xsd::kInteger ? term.value : ToNTriples(term.view());
}

}  // namespace

std::string Prologue() { return Cat(kPrefixes, kOwnPrefixes); }

Scenario RandomScenario(Random& random) {
  Scenario scenario{.options = RandomClusterOptions(random)};
  const auto count = random.OneOf<size_t>({10, 30, 30, 60, 60, 60, 120, 120, 250, 1200});
  const size_t loads = random.Between(1, 3);
  const auto updated_percent = random.OneOf<size_t>({0, 0, 0, 10, 40, 80});
  scenario.facts = RandomFacts(random, count);
  for (Fact& fact : scenario.facts) {
    fact.load = random.Percent(40) ? 0 : random.Below(loads);
    fact.document = random.Percent(20) ? 1 : 0;
    if (!random.Percent(updated_percent)) continue;
    const bool deleted = !fact.has_blank_node() && random.Percent(35);
    fact.way = deleted ? Fact::Way::kLoadedThenDeleted : Fact::Way::kInserted;
  }
  std::ranges::stable_sort(scenario.facts, {},
                           [](const Fact& fact) { return std::tie(fact.load, fact.document); });
  return scenario;
}

ClusterOptions RandomClusterOptions(Random& random) {
  ClusterOptions options = {
      .transport = random.OneOf({Transport::kEmbedded, Transport::kGrpc}),
      .slaves = random.OneOf<size_t>({1, 2, 3, 5}),
      .cover = RandomCover(random),
      .master = {.union_default_graph = random.Percent(25), .tuning = RandomTuning(random)}};
  options.master.replicas = std::min(options.slaves, random.OneOf<size_t>({1, 1, 2, 3}));
  if (!random.Percent(Setting("ATOLL_PROPERTY_SPARE", 30))) return options;
  options.master.tuning.restless = true;
  options.hops = random.OneOf<size_t>({0, 0, 1, 2});
  options.master.spare = {random.OneOf<uint64_t>({0, 30'000, 100'000, 1 << 24, 1 << 24}),
                          SpareKinds(1 + random.Below(kEverySpareKind.to_ulong()))};
  if (options.master.spare.budget_bytes == 0) options.hops = 1 + random.Below(2);
  return options;
}

CoverKind RandomCover(Random& random) {
  return random.OneOf({CoverKind::kHash, CoverKind::kHierarchical, CoverKind::kMinCut});
}

std::vector<Fact> RandomFacts(Random& random, size_t count) {
  FactMaker maker(random, count);
  std::vector<Fact> facts;
  while (facts.size() < count) facts.push_back(maker.Next(facts));
  return facts;
}

Fact FactOf(const Statement& statement) {
  return {Spelling(statement[0]), Spelling(statement[1]), Spelling(statement[2]),
          Spelling(statement[3])};
}

std::string RandomNumber(Random& random) {
  return random.Percent(70) ? Cat(random.Below(6)) : random.OneOf(kOddNumbers);
}

std::string RandomMoment(Random& random) { return random.OneOf(kMoments); }

std::string RandomLiteral(Random& random) {
  if (random.Percent(25)) return RandomNumber(random);
  return random.Percent(10) ? RandomMoment(random) : random.OneOf(kOtherLiterals);
}

std::vector<Delivery> Deliveries(std::span<const Fact> facts) {
  std::vector<Delivery> deliveries;
  while (!facts.empty()) {
    const size_t count = std::ranges::count(facts, facts[0].load, &Fact::load);
    deliveries.push_back(DeliveryOf(facts.first(count)));
    facts = facts.subspan(count);
  }
  return deliveries;
}

std::string ToString(std::span<const Fact> facts) {
  std::string text;
  for (const Fact& fact : facts) text += Line(fact);
  return text;
}

std::string ToString(const Delivery& delivery) {
  std::string text;
  for (const TextDocument& document : delivery.upload.documents) {
    text += Cat(text.empty() ? "# load\n" : "# next document\n",
                document.text.substr(Prologue().size()));
  }
  return delivery.update.empty() ? text : Cat(text, "# update\n", delivery.update);
}

}  // namespace atl::test
