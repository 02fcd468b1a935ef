// Whatever a request sees of a store with labels and times, it is answered as by a store that holds
// nothing else. The environment can set ATOLL_PROPERTY_ROUNDS and ATOLL_PROPERTY_SEED, as for
// history_test.cc.

#include <gtest/gtest.h>

#include <map>

#include "absl/time/clock.h"
#include "common/rdf/backup/stamped_graph.h"
#include "tests/property/query_writer.h"
#include "tests/property/settings.h"
#include "tests/property/trial.h"
#include "tests/support/status_matchers.h"

namespace atl::test {
namespace {

constexpr size_t kStepsPerRound = 120;

// Each with the sets of authorisations that satisfy it, as bits for a, b and c.
constexpr auto kLabels = std::to_array<std::pair<std::string_view, uint8_t>>({{"", 0xff},
                                                                              {"", 0xff},
                                                                              {"a", 0xaa},
                                                                              {"b", 0xcc},
                                                                              {"a&b", 0x88},
                                                                              {"b|c", 0xfc},
                                                                              {"(b|c)&a", 0xa8}});

// A statement is as old as a whole number of these, or as the test.
constexpr absl::Duration kDay = absl::Hours(24);

struct Viewer {
  bool Sees(std::string_view label, int age) const {
    const uint8_t satisfying =
        std::ranges::find(kLabels, label, [](const auto& known) { return known.first; })->second;
    return (satisfying >> bits & 1) != 0 && age <= max_days;
  }

  QueryRequest Request() const {
    QueryRequest request = {.access = {.granted = Authorisations()}};
    for (size_t word = 0; word < 3; ++word) {
      if ((bits >> word & 1) != 0) request.access.granted->emplace(1, "abc"[word]);
    }
    if (max_days < kAnyAge) request.max_age = max_days * kDay + kDay / 2;
    return request;
  }

  static constexpr int kAnyAge = 3;

  size_t bits = 0;
  int max_days = kAnyAge;
};

class Round {
 public:
  Round(uint64_t seed, std::map<Verdict::Kind, size_t>& tally)
      : random_(seed), options_(RandomClusterOptions(random_)), tally_(tally) {
    pool_ = RandomFacts(random_, random_.OneOf<size_t>({12, 40, 120}));
    std::erase_if(pool_, [](const Fact& fact) {
      return fact.has_blank_node() || fact.graph.starts_with("_:");
    });
  }

  void Run() {
    if (pool_.empty()) return;
    ASSERT_OK_AND_ASSIGN(trial_, Trial::Start(options_));
    RestoreOldStatements();
    for (size_t step = 0; step < kStepsPerRound && !testing::Test::HasFailure(); ++step) {
      SCOPED_TRACE(Cat("step ", step, ", ", ToString(options_)));
      const Viewer viewer = {random_.Below(8),
                             random_.OneOf({0, 1, Viewer::kAnyAge, Viewer::kAnyAge})};
      trial_->LookAs(viewer.Request(), Visible(viewer));
      TakeStep(viewer);
    }
  }

 private:
  using Copies = std::map<std::string_view, int>;  // Each label's age in days.

  void TakeStep(const Viewer& viewer) {
    const size_t draw = random_.Below(100);
    if (draw < 16) return Insert();
    if (draw < 26) return Delete(viewer);
    if (draw < 28) return BackUpAndRestore();
    if (draw < 32) return Count(viewer);
    if (draw < 35) {
      const size_t slaves = 1 + random_.Below(3);
      ASSERT_OK(cluster().Repartition(RandomCover(random_), slaves, 1 + random_.Below(slaves)));
    } else if (draw < 37) {
      ASSERT_OK(cluster().Restart(/*slaves_first=*/true));
    }
    const std::string query = draw < 45
                                  ? "SELECT * { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }"
                                  : (draw < 65 ? RandomBasicQuery : RandomQuery)(
                                        random_, pool_, options_.master.union_default_graph);
    const Verdict verdict = trial_->Judge(query);
    ++tally_[verdict.kind];
    EXPECT_NE(verdict.kind, Verdict::Kind::kDiffered) << query << "\n" << verdict.detail;
  }

  TestCluster& cluster() { return trial_->cluster(); }

  reference::Store Visible(const Viewer& viewer) const {
    reference::Store visible;
    for (const auto& [statement, copies] : stored_) {
      if (std::ranges::any_of(
              copies, [&](const auto& copy) { return viewer.Sees(copy.first, copy.second); }))
        visible.Add({statement});
    }
    return visible;
  }

  std::vector<Fact> SomeFacts() {
    std::vector<Fact> facts(random_.OneOf<size_t>({1, 3, pool_.size() / 2 + 1}));
    for (Fact& fact : facts) fact = random_.OneOf(pool_);
    return facts;
  }

  static Upload UploadOf(std::span<const Fact> facts) {
    return {.documents = {{.info = {.name = "data.trig"}, .text = Prologue() + ToString(facts)}}};
  }

  static std::vector<Statement> StatementsOf(std::span<const Fact> facts) {
    reference::Store parsed;
    EXPECT_OK(parsed.Load(UploadOf(facts)));
    return {parsed.statements().begin(), parsed.statements().end()};
  }

  static std::string NQuad(const Statement& statement) {
    std::string line;
    for (const Term& term : statement) line += ToNTriples(term.view()) + " ";
    return line + ".\n";
  }

  void Restore(std::string quads) {
    const Upload upload = {.documents = {{.info = {.name = "backup.nq"}, .text = std::move(quads)}},
                           .existing = LoadRequest::Existing::kReplaceAll};
    ASSERT_OK(
        LoadInto(cluster().service(), upload, {.cover = RandomCover(random_), .stamped = true}));
  }

  void RestoreOldStatements() {
    std::string quads;
    for (int round = 0; round < 3; ++round) {
      for (Statement statement : StatementsOf(pool_)) {
        const std::string_view label = random_.OneOf(kLabels).first;
        const auto age = static_cast<int>(random_.Below(3));
        if (random_.Percent(50) || !stored_[statement].emplace(label, age).second) continue;
        std::string iri;
        const auto time = static_cast<uint64_t>(absl::ToUnixSeconds(absl::Now() - age * kDay));
        backup::Wrap({time, backup::EncodeLabel(label), statement[3].view()}, iri);
        statement[3] = Term(TermView::Iri(iri));
        quads += NQuad(statement);
      }
    }
    Restore(std::move(quads));
  }

  void BackUpAndRestore() {
    AnswerCollector sink;
    Cancellation cancellation;
    ASSERT_OK(
        cluster().service().DumpTracked({.form = DumpRequest::Form::kStamped}, cancellation, sink));
    ASSERT_OK_AND_ASSIGN(const Answer answer, sink.Take());
    std::string quads;
    for (const Statement& statement : answer.rows) quads += NQuad(statement);
    Restore(std::move(quads));
  }

  void Insert() {
    const std::vector<Fact> facts = SomeFacts();
    const std::string_view label = random_.OneOf(kLabels).first;
    size_t added = 0;
    for (const Statement& statement : StatementsOf(facts))
      added += stored_[statement].insert_or_assign(label, 0).second ? 1 : 0;
    if (random_.Percent(50)) {
      ASSERT_OK_AND_ASSIGN(const LoadSummary summary, LoadInto(cluster().service(), UploadOf(facts),
                                                               {.label = std::string(label)}));
      EXPECT_EQ(summary.added, added);
      return;
    }
    ASSERT_OK_AND_ASSIGN(
        const UpdateSummary summary,
        cluster().Update({{.text = Cat(Prologue(), "INSERT DATA {", ToString(facts), "}")},
                          std::string(label)}));
    EXPECT_EQ(summary.added, added);
  }

  void Delete(const Viewer& viewer) {
    const std::string& predicate = random_.OneOf(pool_).predicate;
    const std::vector<std::string> texts = {
        Cat("DELETE DATA {", ToString(SomeFacts()), "}"),
        Cat("DELETE WHERE { ?s ", predicate, " ?o }"),
        Cat("DELETE WHERE { GRAPH ?g { ?s ", predicate, " ?o . ?o ?p ?x } }"),
        random_.OneOf({"CLEAR ALL", "CLEAR NAMED", "DROP SILENT GRAPH :g0"})};
    UpdateRequest request = {viewer.Request()};
    request.text = Prologue() + texts[random_.OneOf<size_t>({0, 0, 0, 1, 1, 2, 2, 3})];
    reference::Store left = Visible(viewer);
    ASSERT_OK(reference::Update(left, request,
                                {.union_default_graph = options_.master.union_default_graph}));
    size_t removed = 0;
    for (auto& [statement, copies] : stored_) {
      if (!left.statements().contains(statement))
        removed += std::erase_if(
            copies, [&](const auto& copy) { return viewer.Sees(copy.first, copy.second); });
    }
    ASSERT_OK_AND_ASSIGN(const UpdateSummary summary, cluster().Update(request));
    EXPECT_EQ(summary.removed, removed) << request.text;
  }

  void Count(const Viewer& viewer) {
    ASSERT_OK_AND_ASSIGN(StoreStatus status, cluster().service().GetStatus());
    ASSERT_OK(cluster().service().ConfineStatus(viewer.Request().access, status));
    EXPECT_EQ(status.triples, Visible({viewer.bits}).statements().size());
  }

  Random random_;
  ClusterOptions options_;
  std::map<Verdict::Kind, size_t>& tally_;
  std::vector<Fact> pool_;
  std::optional<Trial> trial_;
  std::map<Statement, Copies, reference::Store::Order> stored_;
};

TEST(Labels, ARequestIsAnsweredAsByAStoreOfJustWhatItSees) {
  const size_t first = Setting("ATOLL_PROPERTY_SEED", 1);
  const size_t rounds = Setting("ATOLL_PROPERTY_ROUNDS", 25);
  std::map<Verdict::Kind, size_t> tally;
  for (size_t seed = first; seed < first + rounds && !HasFailure(); ++seed) {
    SCOPED_TRACE(Cat("ATOLL_PROPERTY_SEED=", seed));
    Round(seed, tally).Run();
  }
  EXPECT_EQ(tally[Verdict::Kind::kInvalid], 0U);
  EXPECT_GT(tally[Verdict::Kind::kAgreed], tally[Verdict::Kind::kAgreedOnNothing] / 2);
}

}  // namespace
}  // namespace atl::test
