#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "common/base/commas.h"
#include "common/base/status.h"
#include "master/service/profile.h"

namespace atl {
namespace {

using Row = std::vector<std::string>;

// A deeper branch is indented no further, so that the text grows only as the plan does.
constexpr size_t kDeepestIndent = 40;

std::string Estimate(double rows) {
  return rows < 1e15 ? WithCommas(std::llround(rows)) : absl::StrFormat("%.1e", rows);
}

std::string Time(double milliseconds) { return absl::StrFormat("%.2f", milliseconds); }

// Every cell but the last of its row is ASCII, and is aligned to the right.
std::string Aligned(const std::vector<Row>& rows) {
  std::vector<size_t> widths(rows[0].size());
  for (const Row& row : rows) {
    for (size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  std::string text;
  for (const Row& row : rows) {
    for (size_t i = 0; i + 1 < row.size(); ++i)
      text += Cat(std::string(widths[i] - row[i].size(), ' '), row[i], "  ");
    text += row.back() + "\n";
  }
  return text;
}

// An operator's only input stands straight below it, and several inputs branch off.
class TreeWriter {
 public:
  explicit TreeWriter(const QueryProfile& profile)
      : profile_(profile), shown_(profile.operators.size()) {}

  std::string Write() {
    rows_ = {profile_.ran ? Row{"estimate", "rows", "work ms", "idle ms", "operator"}
                          : Row{"estimate", "operator"}};
    pending_ = {{profile_.operators.size() - 1}};
    while (!pending_.empty()) {
      const Place place = std::move(pending_.back());
      pending_.pop_back();
      Visit(place);
    }
    return Aligned(rows_);
  }

 private:
  struct Place {
    size_t id = 0;
    std::string lead;    // Before its first line.
    std::string indent;  // Before the others.
    size_t depth = 0;
    std::optional<size_t> reader_fragment;
  };

  void Visit(const Place& place) {
    const OperatorProfile& step = profile_.operators[place.id];
    std::string label = Cat(place.lead, step.name, step.detail.empty() ? "" : " ", step.detail);
    if (shown_[place.id])
      return AddRow({}, Cat(label, " of fragment ", step.fragment, ", as above"));
    shown_[place.id] = true;
    if (place.reader_fragment != step.fragment)
      label += Cat("  [fragment ", step.fragment, " on ", step.site, "]");
    OperatorShare total = step.Total();
    total.estimated_rows = step.estimated_rows;
    AddRow(Figures(total), label);
    if (step.shares.size() > 1) {
      for (const OperatorShare& share : step.shares) {
        const NodeProfile& node = profile_.nodes[share.node];
        const bool sender =
            step.site == kEverySlave ? node.address.empty() : step.site != node.name;
        Row figures = Figures(share);
        if (sender && profile_.ran) figures[0] = figures[1] = "";  // Rows count where they arrive.
        AddRow(std::move(figures), Cat(place.indent, step.inputs.size() > 1 ? "│" : " ", " · ",
                                       node.name, sender ? ", sending" : ""));
      }
    }
    for (size_t i = step.inputs.size(); i-- > 0;) {
      Place next = {step.inputs[i], place.indent, place.indent, place.depth, step.fragment};
      if (step.inputs.size() > 1) {
        const bool last = i + 1 == step.inputs.size();
        next.lead += last ? "└─ " : "├─ ";
        if (++next.depth <= kDeepestIndent) next.indent += last ? "   " : "│  ";
      }
      pending_.push_back(std::move(next));
    }
  }

  Row Figures(const OperatorShare& share) const {
    if (!profile_.ran) return {Estimate(share.estimated_rows)};
    return {Estimate(share.estimated_rows), WithCommas(share.rows), Time(share.work_ms),
            Time(share.idle_ms)};
  }

  void AddRow(Row figures, std::string label) {
    figures.resize(rows_[0].size());
    figures.back() = std::move(label);
    rows_.push_back(std::move(figures));
  }

  const QueryProfile& profile_;
  std::vector<bool> shown_;
  std::vector<Place> pending_;
  std::vector<Row> rows_;
};

std::string NodeTable(const QueryProfile& profile) {
  std::vector<Row> rows = {{"work ms", "idle ms", "node"}};
  for (const NodeProfile& node : profile.nodes) {
    const bool remote = node.address.find(':') != std::string::npos;
    rows.push_back({Time(node.work_ms), Time(node.idle_ms),
                    remote ? Cat(node.name, " (", node.address, ")") : node.name});
  }
  return Aligned(rows);
}

std::string TrafficTable(const QueryProfile& profile) {
  if (profile.traffic.empty()) return "No rows passed between nodes.\n";
  std::vector<Row> rows = {{"batches", "rows", "received", "bytes", "traffic"}};
  for (const Traffic& traffic : profile.traffic) {
    rows.push_back({WithCommas(traffic.batches), WithCommas(traffic.rows),
                    WithCommas(traffic.received_rows), WithCommas(traffic.bytes),
                    Cat(profile.nodes[traffic.from].name, " → ", profile.nodes[traffic.to].name)});
  }
  return Aligned(rows);
}

std::string Summary(const QueryProfile& profile) {
  std::string text = Cat("Planning:      ", Time(profile.planning_ms), " ms\n");
  if (!profile.ran) return text;
  if (profile.first_result_ms)
    text += Cat("First result:  ", Time(*profile.first_result_ms), " ms\n");
  return Cat(text, "Last result:   ", Time(profile.last_result_ms), " ms\n",
             "Rows:          ", WithCommas(profile.rows), "\n",
             absl::StrFormat("Imbalance:     %.2f (Gini coefficient of the slaves' work)\n",
                             profile.imbalance));
}

std::string Expansions(const QueryProfile& profile) {
  std::string text;
  for (const auto& [pattern, alternatives] : profile.expansions) {
    text += Cat("Reasoning expands ", pattern, " to\n");
    for (const std::string& alternative : alternatives) text += Cat("  ", alternative, "\n");
    text += "\n";
  }
  return text;
}

}  // namespace

std::string ProfileAsText(const QueryProfile& profile) {
  std::string text = Expansions(profile) + TreeWriter(profile).Write() + "\n";
  if (profile.ran) text += Cat(NodeTable(profile), "\n", TrafficTable(profile), "\n");
  text += Summary(profile);
  for (const std::string& warning : profile.warnings) text += Cat("Warning:       ", warning, "\n");
  return text;
}

}  // namespace atl
