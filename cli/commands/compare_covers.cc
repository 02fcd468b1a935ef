#include <algorithm>
#include <cmath>
#include <filesystem>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "cli/client/target.h"
#include "cli/commands/commands.h"
#include "cli/compare/query_files.h"
#include "cli/compare/reports.h"
#include "cli/compare/trial.h"
#include "cli/input/input_file.h"
#include "cli/options/memory.h"
#include "cli/options/values.h"
#include "cli/output/output_file.h"
#include "cli/server/server_options.h"
#include "cli/terminal/output.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/read/format.h"

namespace atl::cli {
namespace {

constexpr const char* kNotes =
    R"(For each number of slaves, every cover gets a scratch store under $TMPDIR, and
the stores take turns at the queries. No server is needed, and none is touched.
The exit status is 1 if the answers differ where they should not.

Examples:
  atoll compare-covers --queries queries/ people.ttl
  atoll compare-covers --queries queries/ --slaves 2,8 --html covers.html dumps/
  atoll compare-covers --queries slow.rq --covers hash,mincut --csv - dump.nt.gz
)";

// A Setter that replaces `list` with the distinct values between commas.
template <typename Element, typename Parse>
Setter IntoList(std::vector<Element>& list, Parse parse) {
  return [&list, parse](const std::string& text) {
    list.clear();
    for (const absl::string_view piece : absl::StrSplit(text, ',')) {
      ASSIGN_OR_RETURN(const Element element, parse(ToStd(piece)));
      if (std::ranges::count(list, element) == 0) list.push_back(element);
    }
    return absl::OkStatus();
  };
}

absl::StatusOr<size_t> ParsePasses(const std::string& text) {
  if (size_t passes = 0; absl::SimpleAtoi(text, &passes) && passes > 0) return passes;
  return absl::InvalidArgumentError(Cat(QuoteForMessage(text), " is not a whole number above 0"));
}

absl::StatusOr<double> ParseMegabits(const std::string& text) {
  if (double rate = 0; absl::SimpleAtod(text, &rate) && std::isfinite(rate) && rate >= 0.001)
    return rate;
  return absl::InvalidArgumentError(
      Cat(QuoteForMessage(text), " is not a rate in Mbit/s, such as 1000"));
}

class CompareCoversCommand final : public Command {
 public:
  CompareCoversCommand() {
    setup_.store.memory_bytes = 2 * DefaultMemory();
    setup_.store.query_timeout = absl::Seconds(60);
  }

  CommandSyntax Syntax() override {
    std::vector<Option> options = {
        {.name = "files",
         .value_name = "FILE|DIR",
         .help = "The data, as for `atoll load`",
         .set = Onto(comparison_.data, ParseText),
         .required = true,
         .repeatable = true,
         .positional = true},
        {.name = "queries",
         .value_name = "FILE|DIR",
         .help = "A query, or a folder of .rq files (repeatable)",
         .set = Onto(query_paths_, ParseText),
         .required = true,
         .repeatable = true},
        {"covers", "COVER,...", "Default: hash,hierarchical,mincut",
         IntoList(setup_.covers, ParseCover)},
        {"slaves", "N,...", "The numbers of slaves to try (default: 4)",
         IntoList(slave_counts_, ParseSlaveCount)},
        {"csv", "FILE|-", "Also write every figure as CSV", Into(csv_file_, ParseText)},
        {"html", "FILE|-", "Also write one page with plots", Into(html_file_, ParseText)},
        {"passes", "N", "Time the queries so often (default: 5)", Into(setup_.passes, ParsePasses)},
        {"timeout", "SECONDS", "Give up on a query after this (default: 60)",
         Into(setup_.store.query_timeout, ParseTimeout)},
        {"network", "MBIT/S", "Of a slave in your cluster (default: 1000)",
         Into(comparison_.megabits, ParseMegabits)},
        {"base", "IRI", "Resolves relative IRIs, in data and queries",
         Into(setup_.files.base, ParseAbsoluteIri)},
        {"format", "FORMAT", "The data's (default: detected)",
         Into(setup_.files.format, ParseRdfFormat)},
        {"encoding", "NAME", "Of the files that are read, such as latin1",
         Into(setup_.files.encoding, ParseEncoding)},
        {"memory", "SIZE", "For the stores together (default: half of all)",
         Into(setup_.store.memory_bytes, ParseMemory)}};
    AddQueryOptions(setup_.store, options);
    return {.name = "compare-covers",
            .summary = "Try each cover on your data and queries, and recommend one",
            .options = std::move(options),
            .notes = kNotes};
  }

  absl::Status Check() override {
    if (std::ranges::count(comparison_.data, kStandardInput) > 0) return ReadsOnce();
    if (!csv_file_.empty() &&
        (csv_file_ == html_file_ || (IsStandard(csv_file_) && IsStandard(html_file_)))) {
      return absl::InvalidArgumentError("--csv and --html cannot go to the same place");
    }
    if (setup_.store.memory_bytes < kMinMemoryBytes * setup_.covers.size()) {
      return absl::InvalidArgumentError(
          Cat("--memory is too little: each cover needs ", kMinMemoryBytes >> 20, "M"));
    }
    return absl::OkStatus();
  }

  absl::Status Run(Interrupts& interrupts) override {
    ASSIGN_OR_RETURN(setup_.data, PlanAndReport(comparison_.data));
    if (!setup_.data.total_bytes) return ReadsOnce();
    ASSIGN_OR_RETURN(comparison_.queries,
                     ReadQueries(query_paths_, setup_.files, interrupts.cancellation()));
    RETURN_IF_ERROR(CheckOutputsAreNotInputs());
    // A file that cannot be written should fail before the trials, which may take hours.
    ASSIGN_OR_RETURN(const auto csv, Open(csv_file_, interrupts));
    ASSIGN_OR_RETURN(const auto html, Open(html_file_, interrupts));
    for (const size_t slaves : slave_counts_) {
      ASSIGN_OR_RETURN(const std::vector<Trial> trials,
                       RunTrials(setup_, comparison_.queries, slaves, interrupts));
      comparison_.trials.insert(comparison_.trials.end(), trials.begin(), trials.end());
    }
    if (csv) RETURN_IF_ERROR(csv->WriteLast(ComparisonAsCsv(comparison_)));
    if (html) RETURN_IF_ERROR(html->WriteLast(ComparisonAsHtml(comparison_)));
    if (!IsStandard(csv_file_) && !IsStandard(html_file_)) {
      StandardOutput out(interrupts.cancellation());
      RETURN_IF_ERROR(WriteTables(comparison_, out));
    }
    const std::string different = comparison_.QueriesWith(Agreement::kDifferent);
    if (different.empty()) return absl::OkStatus();
    return absl::InternalError(Cat("the stores gave different answers to ", different));
  }

 private:
  static absl::Status ReadsOnce() {
    return absl::InvalidArgumentError(
        "the data is read for each store, so it cannot come from a pipe: name a file");
  }

  absl::Status CheckOutputsAreNotInputs() const {
    std::vector<std::string> inputs = setup_.data.files;
    inputs.insert(inputs.end(), query_paths_.begin(), query_paths_.end());
    for (const std::string& output : {csv_file_, html_file_}) {
      for (const std::string& input : inputs) {
        if (std::error_code absent; std::filesystem::equivalent(output, input, absent))
          return absl::InvalidArgumentError(
              Cat(QuoteForMessage(output), " is an input, and would be overwritten"));
      }
    }
    return absl::OkStatus();
  }

  static bool IsStandard(const std::string& file) {
    return !file.empty() && IsStandardOutput(file);
  }

  // Null if no file is named.
  static absl::StatusOr<std::unique_ptr<ByteSink>> Open(const std::string& file,
                                                        Interrupts& interrupts) {
    if (file.empty()) return nullptr;
    return OpenOutput(file, interrupts);
  }

  std::vector<std::string> query_paths_;
  std::vector<size_t> slave_counts_ = {4};
  std::string csv_file_;
  std::string html_file_;
  TrialSetup setup_;
  Comparison comparison_;
};

}  // namespace

std::unique_ptr<Command> MakeCompareCoversCommand() {
  return std::make_unique<CompareCoversCommand>();
}

}  // namespace atl::cli
