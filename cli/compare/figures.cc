#include "cli/compare/figures.h"

#include <array>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "cli/terminal/text.h"
#include "common/base/status.h"

namespace atl::cli {
namespace {

Reading Time(double ms, bool timed_out = false) {
  const std::string text =
      ms < 0.995 ? absl::StrFormat("%.2f ms", ms) : DurationText(absl::Milliseconds(ms));
  return {ms, Cat(timed_out ? "over " : "", text)};
}

Reading Coefficient(double gini) { return {gini, absl::StrFormat("%.3f", gini)}; }

Reading EdgesCut(const Comparison& /*comparison*/, const Trial& trial) {
  const std::optional<double> share = trial.load.report.edges_cut;
  return share ? Reading{*share, absl::StrFormat("%.1f%%", *share * 100)} : Reading{0, "no edges"};
}

constexpr auto kFigures = std::to_array<Figure>({
    {"load time", "Until the data is durable and can be queried.",
     [](const Comparison&, const Trial& trial) { return Time(trial.load_seconds * 1000); }},
    {"storage imbalance", "The Gini coefficient of the slaves' triples: 0 is even.",
     [](const Comparison&, const Trial& trial) { return Coefficient(trial.load.report.imbalance); },
     0.1},
    {"edges cut", "Links between resources that lie on different slaves.", EdgesCut, 1},
    {"traffic", "What the slaves send each other, over all queries.",
     [](const Comparison&, const Trial& trial) { return QueryTraffic(trial.Total()); }},
    {"work imbalance", "The Gini coefficient of the slaves' work on a query: 0 is even.",
     [](const Comparison&, const Trial& trial) { return Coefficient(trial.Total().imbalance); }, 1},
    {"query time", "The sum of the queries' times.",
     [](const Comparison&, const Trial& trial) { return QueryTime(trial.Total()); }},
    {"with network", "Query time, plus the time that the traffic would take.",
     [](const Comparison& comparison, const Trial& trial) {
       return Time(comparison.NetworkedMs(trial), trial.Total().timed_out);
     }},
});

std::string RowCount(const Comparison& comparison, size_t query) {
  for (const Trial& trial : comparison.trials) {
    if (!trial.queries[query].timed_out) return WithCommas(trial.queries[query].rows);
  }
  return "";
}

}  // namespace

std::span<const Figure> TrialFigures() { return kFigures; }

Reading QueryTime(const QueryMeasure& measure) { return Time(measure.ms, measure.timed_out); }

Reading QueryTraffic(const QueryMeasure& measure) {
  return {static_cast<double>(measure.traffic_bytes), BytesText(measure.traffic_bytes)};
}

Grid TrialGrid(const Comparison& comparison) {
  Grid grid = {{"cover", "slaves"}};
  for (const Figure& figure : kFigures) grid[0].emplace_back(figure.name);
  for (const Trial& trial : comparison.trials) {
    grid.push_back({std::string(CoverName(trial.cover)), Cat(trial.slaves)});
    for (const Figure& figure : kFigures)
      grid.back().push_back(figure.read(comparison, trial).text);
  }
  return grid;
}

Grid QueryGrid(const Comparison& comparison) {
  const bool one_count = comparison.trials.front().slaves == comparison.trials.back().slaves;
  Grid grid = {{"query", "rows"}};
  for (const Trial& trial : comparison.trials)
    grid[0].push_back(one_count ? std::string(CoverName(trial.cover)) : trial.Name());
  for (size_t query = 0; query < comparison.queries.size(); ++query) {
    grid.push_back({comparison.queries[query].name, RowCount(comparison, query)});
    for (const Trial& trial : comparison.trials)
      grid.back().push_back(QueryTime(trial.queries[query]).text);
  }
  return grid;
}

std::string Subject(const Comparison& comparison) {
  const size_t queries = comparison.queries.size();
  return Cat(Plural(comparison.trials[0].load.triples, "triple"), " from ",
             absl::StrJoin(comparison.data, ", "), ", and ", WithCommas(queries),
             queries == 1 ? " query." : " queries.");
}

std::vector<std::string> AgreementNotes(const Comparison& comparison) {
  std::vector<std::string> notes;
  const auto note = [&](Agreement agreement, std::string_view lead) {
    const std::string names = comparison.QueriesWith(agreement);
    if (!names.empty()) notes.push_back(Cat(lead, ": ", names, "."));
  };
  note(Agreement::kDifferent, "The answers differ, and should not");
  note(Agreement::kOpen, "The answers differ where the query allows it, as with LIMIT or SAMPLE");
  note(Agreement::kUnknown, "Timed out in a store, and so not compared there");
  if (!comparison.QueriesWith(Agreement::kSame).empty())
    notes.emplace_back(notes.empty() ? "Every store gave the same answers."
                                     : "The other answers are the same in every store.");
  return notes;
}

std::string MethodNote(const Comparison& comparison) {
  return absl::StrFormat(
      "The slaves shared one process and this machine's cores, so the times compare covers, and do "
      "not tell what more machines would gain. \"With network\" adds the time that each query's "
      "busiest slave would take to send or receive its bytes at %g Mbit/s.",
      comparison.megabits);
}

}  // namespace atl::cli
