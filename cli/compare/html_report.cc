#include <array>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "cli/compare/plots.h"
#include "cli/compare/reports.h"
#include "cli/terminal/text.h"
#include "common/base/status.h"
#include "common/base/version.h"

namespace atl::cli {
namespace {

constexpr std::string_view kHead = R"(<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Atoll: covers compared</title>
<style>
:root { color-scheme: light dark; --page: #f6f8f9; --card: #fff; --ink: #17252b; --muted: #566870;
  --rule: #dde4e7; --hash: #2f6fc0; --hierarchical: #c9741a; --mincut: #12897b; }
@media (prefers-color-scheme: dark) {
  :root { --page: #0f171b; --card: #172228; --ink: #e3ebee; --muted: #98aab2; --rule: #2a3940;
    --hash: #6aa6f0; --hierarchical: #f0a653; --mincut: #3cc5b3; }
}
body { max-width: 72rem; margin: 0 auto; padding: 2rem 1.25rem; background: var(--page);
  color: var(--ink); font: 15px/1.5 system-ui, sans-serif; overflow-wrap: break-word; }
h1 { margin: 0; font-size: 1.75rem; }
h2 { margin: 2.25rem 0 .75rem; font-size: 1.15rem; }
h3 { margin: 0; font-size: 1rem; }
p { max-width: 48rem; margin: .25rem 0 .75rem; color: var(--muted); }
.cards { display: grid; gap: 1rem; margin: 1rem 0;
  grid-template-columns: repeat(auto-fit, minmax(min(var(--least), 100%), 1fr)); }
.figures { --least: 16rem; grid-template-columns: repeat(auto-fill, minmax(var(--least), 1fr)); }
.wide { --least: 28rem; }
.card { padding: 1rem; border: 1px solid var(--rule); border-radius: 8px; background: var(--card);
  overflow-x: auto; }
.figures p { min-height: 3em; font-size: .85rem; }
.choice { border-left: 4px solid var(--cover); }
.choice h3 { font-size: 1.2rem; }
.choice p { margin-bottom: 0; color: var(--ink); }
.hash { --cover: var(--hash); }
.hierarchical { --cover: var(--hierarchical); }
.mincut { --cover: var(--mincut); }
svg { display: block; width: 100%; font-size: 12.5px; }
.figures svg { max-width: 18rem; }
.wide svg { min-width: 26rem; }
rect, path { fill: var(--cover); }
line { stroke: var(--rule); }
text { fill: var(--ink); }
.muted { fill: var(--muted); }
.tick { text-anchor: middle; font-size: 11px; }
.legend span { margin-right: 1.25rem; white-space: nowrap; }
.legend svg { display: inline; width: .8em; margin-right: .4em; font-size: inherit; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .35rem .6rem; text-align: right; white-space: nowrap; }
th:first-child, td:first-child { text-align: left; }
th { color: var(--muted); font-weight: 600; }
td { border-top: 1px solid var(--rule); }
footer { margin-top: 2.25rem; font-size: .85rem; }
</style>
)";

std::string Element(std::string_view name, std::string_view text) {
  return Cat("<", name, ">", EscapeHtml(text), "</", name, ">\n");
}

std::string Block(std::string_view classes, std::string_view content) {
  return Cat("<div class=\"", classes, "\">\n", content, "</div>\n");
}

std::string TableCard(const Grid& grid) {
  std::string rows;
  for (size_t row = 0; row < grid.size(); ++row) {
    rows += "<tr>";
    for (const std::string& cell : grid[row]) rows += Element(row == 0 ? "th" : "td", cell);
    rows += "</tr>";
  }
  return Block("card", Cat("<table>", rows, "</table>"));
}

template <typename Read>
std::vector<Point> PointsOn(const Comparison& comparison, size_t slaves, Read read) {
  std::vector<Point> points;
  for (const Trial& trial : comparison.trials) {
    if (trial.slaves == slaves) points.push_back({trial.cover, read(trial)});
  }
  return points;
}

std::string Choices(const std::vector<Recommendation>& choices) {
  std::string cards;
  for (const auto& [slaves, cover, reason] : choices) {
    cards += Block(Cat("card choice ", CoverName(cover)),
                   Element("h3", Cat("On ", Plural(slaves, "slave"), ", use ", CoverName(cover))) +
                       Element("p", reason));
  }
  return Block("cards wide", cards);
}

std::string FigureCards(const Comparison& comparison, const std::vector<Recommendation>& choices) {
  std::string cards;
  for (const Figure& figure : TrialFigures()) {
    const auto read = [&](const Trial& trial) { return figure.read(comparison, trial); };
    std::vector<PlotRow> rows;
    rows.reserve(choices.size());
    for (const Recommendation& choice : choices)
      rows.push_back({Plural(choice.slaves, "slave"), PointsOn(comparison, choice.slaves, read)});
    std::string title(figure.name);
    title[0] = absl::ascii_toupper(title[0]);
    cards += Block("card", Element("h3", title) + Element("p", figure.meaning) +
                               BarPlot(title, rows, figure.least_extent));
  }
  return Block("cards figures", cards);
}

std::string TimeTick(double ms) {
  return ms < 1000 ? absl::StrFormat("%g ms", ms) : absl::StrFormat("%g s", ms / 1000);
}

std::string BytesTick(double bytes) {
  constexpr std::array kUnits = {"B", "kB", "MB", "GB", "TB"};
  size_t unit = 0;
  for (; bytes >= 1000 && unit + 1 < kUnits.size(); ++unit) bytes /= 1000;
  return absl::StrFormat("%g %s", bytes, kUnits[unit]);
}

std::string QueryCards(const Comparison& comparison, size_t slaves) {
  const auto card = [&](std::string_view title, Reading (*read)(const QueryMeasure&),
                        std::string (*tick)(double)) {
    std::vector<PlotRow> rows;
    for (size_t query = 0; query < comparison.queries.size(); ++query) {
      const auto of_query = [&](const Trial& trial) { return read(trial.queries[query]); };
      rows.push_back({comparison.queries[query].name, PointsOn(comparison, slaves, of_query)});
    }
    return Block("card", Element("h3", title) + DotPlot(title, rows, tick));
  };
  std::string legend;
  for (const Trial& trial : comparison.trials) {
    if (trial.slaves == slaves) legend += LegendEntry(trial.cover);
  }
  return Cat(Element("h2", Cat("Each query on ", Plural(slaves, "slave"))), Block("legend", legend),
             Block("cards wide", card("Time", QueryTime, TimeTick) +
                                     card("Traffic between slaves", QueryTraffic, BytesTick)));
}

}  // namespace

std::string ComparisonAsHtml(const Comparison& comparison) {
  const std::vector<Recommendation> choices = comparison.Recommend();
  std::string page = Cat(kHead, Element("h1", "Covers compared"), Element("p", Subject(comparison)),
                         Choices(choices));
  for (const std::string& note : AgreementNotes(comparison)) page += Element("p", note);
  page += Cat(Element("h2", "Overall: less is better"), FigureCards(comparison, choices),
              TableCard(TrialGrid(comparison)));
  for (const Recommendation& choice : choices) page += QueryCards(comparison, choice.slaves);
  return Cat(
      page, Element("h2", "The queries' times"), TableCard(QueryGrid(comparison)), "<footer>",
      Element("p", Cat(MethodNote(comparison), " Measured by Atoll ", ReleaseVersion(), ".")),
      "</footer>\n</html>\n");
}

}  // namespace atl::cli
