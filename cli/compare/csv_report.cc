#include <array>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "cli/compare/reports.h"
#include "cli/terminal/text.h"
#include "common/base/status.h"

namespace atl::cli {
namespace {

constexpr std::string_view kHeading =
    "cover,slaves,recommended,load_seconds,triples,storage_imbalance,edges_cut,"
    "query,answers,timed_out,query_ms,rows,traffic_rows,traffic_bytes,work_imbalance\r\n";

// In the order of Agreement.
constexpr std::array kAgreementNames = {"same", "open", "different", "unknown"};

// A spreadsheet takes what follows an apostrophe as text.
std::string TextCell(std::string_view text) {
  const std::string line = EscapeLine(text);
  const size_t first = line.find_first_not_of(' ');
  const bool like_formula = first != line.npos && line.find_first_of("=+-@") == first;
  return Cat("\"", like_formula ? "'" : "", absl::StrReplaceAll(line, {{"\"", "\"\""}}), "\"");
}

std::string Decimal(double number) { return absl::StrFormat("%.4f", number); }

std::string Flag(bool value) { return value ? "true" : "false"; }

std::string TrialCells(const Trial& trial, bool recommended) {
  const LoadReport& report = trial.load.report;
  return absl::StrJoin(
      {std::string(CoverName(trial.cover)), Cat(trial.slaves), Flag(recommended),
       Decimal(trial.load_seconds), Cat(trial.load.triples), Decimal(report.imbalance),
       report.edges_cut ? Decimal(*report.edges_cut) : ""},
      ",");
}

std::string MeasureCells(const QueryMeasure& measure) {
  const std::string time = Cat(Flag(measure.timed_out), ",", Decimal(measure.ms), ",");
  if (measure.timed_out) return time + ",,,";
  return Cat(time, measure.rows, ",", measure.traffic_rows, ",", measure.traffic_bytes, ",",
             Decimal(measure.imbalance));
}

}  // namespace

std::string ComparisonAsCsv(const Comparison& comparison) {
  std::string text(kHeading);
  for (const Recommendation& choice : comparison.Recommend()) {
    for (const Trial& trial : comparison.trials) {
      if (trial.slaves != choice.slaves) continue;
      const std::string lead = TrialCells(trial, trial.cover == choice.cover);
      for (size_t query = 0; query < trial.queries.size(); ++query) {
        text += Cat(lead, ",", TextCell(comparison.queries[query].name), ",",
                    kAgreementNames[static_cast<size_t>(comparison.AgreementOn(query))], ",",
                    MeasureCells(trial.queries[query]), "\r\n");
      }
    }
  }
  return text;
}

}  // namespace atl::cli
