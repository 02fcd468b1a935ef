#include <algorithm>
#include <filesystem>
#include <system_error>

#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "cli/client/target.h"
#include "cli/client/updating.h"
#include "cli/commands/commands.h"
#include "cli/input/file_loader.h"
#include "cli/input/input_file.h"
#include "cli/options/values.h"
#include "cli/output/output_file.h"
#include "cli/output/skip_report.h"
#include "cli/terminal/output.h"
#include "cli/terminal/text.h"
#include "common/rdf/read/format.h"
#include "master/service/json.h"

namespace atl::cli {
namespace {

constexpr const char* kNotes =
    R"(A load adds all of its files, or nothing. They may be compressed with gzip,
bzip2, xz or zstd. A directory, or a zip or tar archive, gives the files in it
that are named like RDF.

--skip-invalid writes each statement that it leaves out, with its place and
cause, to a new file atoll-skipped.txt in the current directory.

Examples:
  atoll load people.ttl places.nt.gz
  atoll load --data store --cover mincut dumps/
  atoll load --skip-invalid --skipped rejects.txt crawl.nq.gz
  xsltproc to-turtle.xsl books.xml | atoll load --graph urn:books --format ttl -
)";

// A line for the phases and, with several slaves, one for how the store is divided.
void SayReport(const LoadReport& report) {
  std::string phases;
  for (const auto& [name, seconds] : report.phases)
    phases +=
        Cat(phases.empty() ? "Phases: " : ", ", name, " ", DurationText(absl::Seconds(seconds)));
  if (!phases.empty()) Say(phases);
  if (report.slave_triples.size() < 2) return;
  const auto [least, most] = std::ranges::minmax(report.slave_triples);
  Say(Cat(
      "Slaves: ", WithCommas(least), " to ", Plural(most, "triple"), " each",
      absl::StrFormat(", imbalance %.2f", report.imbalance),
      report.edges_cut ? absl::StrFormat(", %.1f%% of edges cut", *report.edges_cut * 100) : ""));
}

class LoadCommand final : public Command {
 public:
  CommandSyntax Syntax() override {
    return {.name = "load",
            .summary = "Add RDF files to a store",
            .options = target_.WithOptions({
                {.name = "files",
                 .value_name = "FILE|DIR|-",
                 .help = "What to load; - is standard input",
                 .set = Onto(arguments_, ParseText),
                 .required = true,
                 .repeatable = true,
                 .positional = true},
                {"cover", "COVER", "For an empty store: hash, hierarchical or mincut",
                 Into(request_.cover, ParseCover)},
                {"graph", "IRI", "The graph for statements that name none",
                 Into(request_.graph, ParseAbsoluteIri)},
                {"label", "LABEL", "Who may see them, such as 'staff&(hr|audit)'",
                 Into(request_.label, ParseLabel)},
                {"base", "IRI", "Resolves relative IRIs, in any format",
                 Into(files_.base, ParseAbsoluteIri)},
                {"format", "FORMAT", "nt, ttl, nq, trig or rdfxml (default: detected)",
                 Into(files_.format, ParseRdfFormat)},
                {"encoding", "NAME", "Such as latin1 (default: UTF-8 or UTF-16)",
                 Into(files_.encoding, ParseEncoding)},
                {"skip-invalid", "", "Leave out statements with a fault, and load the rest",
                 Into(skip_invalid_, ParseSwitch)},
                {"skipped", "FILE|-", "Where to write those; - is standard output",
                 Into(skipped_file_, ParseText)},
                {"json", "", "Write the load's full report to standard output",
                 Into(json_, ParseSwitch)},
            }),
            .notes = kNotes};
  }

  absl::Status Check() override {
    if (std::ranges::count(arguments_, kStandardInput) > 1) {
      return absl::InvalidArgumentError("standard input can be read only once");
    }
    if (!skipped_file_.empty() && !skip_invalid_) {
      return absl::InvalidArgumentError("--skipped goes with --skip-invalid");
    }
    if (json_ && !skipped_file_.empty() && IsStandardOutput(skipped_file_)) {
      return absl::InvalidArgumentError("--json and --skipped cannot share standard output");
    }
    return target_.Check();
  }

  absl::Status Run(Interrupts& interrupts) override {
    const absl::Time start = absl::Now();
    ASSIGN_OR_RETURN(const LoadPlan plan, PlanAndReport(arguments_));
    RETURN_IF_ERROR(CheckReportIsNoInput(plan));
    SkipReport report(skipped_file_, interrupts);
    RETURN_IF_ERROR(report.Start());
    LoadRequest request = request_;
    if (skip_invalid_) {
      request.skip = [&](const SkippedStatement& statement) { return report.Add(statement); };
    }
    ASSIGN_OR_RETURN(Service* const store, target_.Open(interrupts));
    ASSIGN_OR_RETURN(const LoadSummary summary,
                     LoadFiles(plan, files_, request, *store, interrupts));
    Say(Cat("Loaded ", Plural(summary.statements, "statement"), " from ",
            Plural(plan.files.size(), "file"), " in ", DurationText(absl::Now() - start), ": ",
            WithCommas(summary.added), " new", TotalText(summary)));
    SayReport(summary.report);
    RETURN_IF_ERROR(At("the load is done, but what it skipped is not on record", report.Finish()));
    if (skip_invalid_) Say(report.Summary());
    if (!json_) return absl::OkStatus();
    return StandardOutput(interrupts.cancellation()).WriteLast(LoadAsJson(summary));
  }

 private:
  absl::Status CheckReportIsNoInput(const LoadPlan& plan) const {
    const auto is_report = [&](const std::string& file) {
      std::error_code absent;
      return std::filesystem::equivalent(file == kStandardInput ? "/dev/stdin" : file,
                                         skipped_file_, absent);
    };
    if (skipped_file_.empty() || std::ranges::none_of(plan.files, is_report)) {
      return absl::OkStatus();
    }
    return absl::FailedPreconditionError(
        Cat("--skipped would overwrite ", OutputName(skipped_file_), ", which is to be loaded"));
  }

  Target target_{Target::Use::kLoad};
  std::vector<std::string> arguments_;
  LoadRequest request_;
  DocumentInfo files_;
  bool skip_invalid_ = false;
  std::string skipped_file_;
  bool json_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeLoadCommand() { return std::make_unique<LoadCommand>(); }

}  // namespace atl::cli
