#include "tests/property/history.h"

#include <array>

#include "absl/strings/str_join.h"
#include "common/base/status.h"
#include "tests/property/query_writer.h"
#include "tests/property/update_writer.h"

namespace atl::test {
namespace {

std::string RandomGraphIri(Random& random) {
  return random.Percent(50) ? "" : Cat("http://example.org/", random.OneOf(kGraphNames).substr(1));
}

GraphSet RandomGraphSet(Random& random) {
  if (random.Percent(30)) return {.kind = GraphSet::Kind::kAllNamed};
  return GraphSet::Only(RandomGraphIri(random));
}

// One pattern, with any of its places given: between them, these read each order of the index.
std::string RandomProbe(Random& random, const Fact& fact) {
  const auto place = [&](const std::string& term, const char* variable) -> std::string {
    return term.empty() || term.starts_with("_:") || random.Percent(55) ? variable : term;
  };
  const std::string subject = place(fact.subject, "?s");
  const std::string predicate = place(fact.predicate, "?p");
  std::string pattern = Cat("{ ", subject, " ", predicate, " ", place(fact.object, "?o"), " }");
  if (!fact.graph.empty()) pattern = Cat("{ GRAPH ", place(fact.graph, "?g"), " ", pattern, " }");
  return Cat("SELECT ",
             random.OneOf(
                 {"*", "*", "( COUNT ( * ) AS ?n )", "DISTINCT ?s", "DISTINCT ?p", "DISTINCT ?o"}),
             " ", pattern);
}

std::string UpdateText(const Step& step) { return absl::StrJoin(step.operations, " ;\n"); }

// Empty if the cluster agrees throughout. Adds the steps that it takes to `transcript`.
std::string FirstDifference(const History& history, std::string& transcript) {
  absl::StatusOr<Trial> trial = Trial::Start(history.options);
  if (!trial.ok()) return trial.status().ToString();
  for (const Step& step : history.steps) {
    transcript += ToString(step);
    const Verdict verdict = Take(step, *trial);
    if (verdict.kind == Verdict::Kind::kDiffered) return verdict.detail;
  }
  return "";
}

}  // namespace

Step RandomLoad(Random& random, std::span<const Fact> pool) {
  using Existing = LoadRequest::Existing;
  Step step{.kind = Step::Kind::kLoad, .cover = RandomCover(random)};
  step.upload.graph = RandomGraphIri(random);
  step.upload.existing =
      random.OneOf({Existing::kKeep, Existing::kKeep, Existing::kReplaceGraph,
                    Existing::kReplaceGraph, Existing::kReplaceAll, Existing::kRefuse});
  for (auto documents = random.OneOf<size_t>({0, 1, 1, 1, 1, 1, 2, 2}); documents > 0;
       --documents) {
    std::vector<Fact> facts(random.OneOf<size_t>({0, 1, 4, pool.size() / 2, pool.size()}));
    for (Fact& fact : facts) fact = random.OneOf(pool);
    step.upload.documents.push_back(
        {.info = {.name = "data.trig"}, .text = Prologue() + ToString(facts)});
  }
  return step;
}

Step RandomStep(Random& random, const reference::Store& store, std::span<const Fact> pool,
                bool union_default_graph) {
  std::vector<Fact> stored;
  for (const Statement& statement : store.statements()) {
    // No request can name a graph whose name is a blank node.
    if (statement[3].kind != TermKind::kBlank) stored.push_back(FactOf(statement));
  }
  if (stored.empty()) stored.assign(pool.begin(), pool.end());

  const size_t draw = random.Below(200);
  if (draw < 100)
    return {.operations = RandomOperations(random, stored, pool, union_default_graph)};
  if (draw < 114) return RandomLoad(random, pool);
  if (draw < 122) return {.kind = Step::Kind::kDump, .graphs = RandomGraphSet(random)};
  if (draw < 126) return {.kind = Step::Kind::kRestart, .slaves_first = random.Percent(70)};
  if (draw < 130) {
    const size_t slaves = 1 + random.Below(4);
    return {.kind = Step::Kind::kRepartition,
            .cover = RandomCover(random),
            .slaves = slaves,
            .replicas = 1 + random.Below(slaves)};
  }
  Step step{.kind = Step::Kind::kQuery};
  if (draw < 160) {
    step.query =
        RandomProbe(random, random.Percent(70) ? random.OneOf(stored) : random.OneOf(pool));
  } else {
    step.query = (draw < 175 ? RandomBasicQuery : RandomQuery)(random, stored, union_default_graph);
  }
  return step;
}

Verdict Take(const Step& step, Trial& trial) {
  switch (step.kind) {
    case Step::Kind::kUpdate:
      return trial.Update(UpdateText(step));
    case Step::Kind::kLoad:
      return trial.Load(step.upload, step.cover);
    case Step::Kind::kQuery:
      return trial.Judge(step.query);
    case Step::Kind::kDump:
      return trial.Dump(step.graphs);
    case Step::Kind::kRepartition:
      return trial.Repartition(step.cover, step.slaves, step.replicas);
    case Step::Kind::kRestart:
      break;
  }
  return trial.Restart(step.slaves_first);
}

bool Differs(const History& history) {
  std::string transcript;
  return !FirstDifference(history, transcript).empty();
}

std::string ToString(const Step& step) {
  constexpr std::array kExisting = {"keeps", "replaces the graph", "replaces all", "refuses"};
  switch (step.kind) {
    case Step::Kind::kUpdate:
      return Cat("# update\n", UpdateText(step), "\n");
    case Step::Kind::kLoad:
      return Cat("# into <", step.upload.graph, ">, ",
                 kExisting[static_cast<size_t>(step.upload.existing)], ", cover ",
                 CoverName(step.cover), "\n", ToString(Delivery{.upload = step.upload}));
    case Step::Kind::kQuery:
      return Cat("# query\n", step.query, "\n");
    case Step::Kind::kDump:
      return Cat("# dump ",
                 step.graphs.is_one_graph() ? Cat("<", step.graphs.iri, ">") : "named graphs",
                 "\n");
    case Step::Kind::kRepartition:
      return Cat("# repartition to ", CoverName(step.cover), ", ", step.slaves, " slaves, ",
                 step.replicas, " replicas\n");
    case Step::Kind::kRestart:
      break;
  }
  return step.slaves_first ? "# restart, stopping the slaves first\n" : "# restart\n";
}

std::string Replay(const History& history) {
  std::string transcript = Cat("cluster: ", ToString(history.options), "\n");
  const std::string difference = FirstDifference(history, transcript);
  return Cat(transcript, "difference:\n", difference.empty() ? "none this time\n" : difference);
}

}  // namespace atl::test
