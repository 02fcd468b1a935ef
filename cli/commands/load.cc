#include <algorithm>

#include "absl/time/clock.h"
#include "cli/commands/commands.h"
#include "cli/commands/target.h"
#include "cli/input/file_loader.h"
#include "cli/input/input_file.h"
#include "cli/options/values.h"
#include "cli/terminal/output.h"
#include "cli/terminal/text.h"
#include "common/rdf/read/format.h"

namespace atl::cli {
namespace {

constexpr const char* kNotes =
    R"(A load adds all of its files, or nothing. They may be compressed with gzip,
bzip2, xz or zstd. A directory gives the files below it that are named like RDF.

Examples:
  atoll load people.ttl places.nt.gz
  atoll load --data store --cover mincut dumps/
  xsltproc to-turtle.xsl books.xml | atoll load --graph urn:books --format ttl -
)";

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
                {"base", "IRI", "Resolves relative IRIs, in any format",
                 Into(files_.base, ParseAbsoluteIri)},
                {"format", "FORMAT", "nt, ttl, nq, trig or rdfxml (default: detected)",
                 Into(files_.format, ParseRdfFormat)},
                {"encoding", "NAME", "Such as latin1 (default: UTF-8 or UTF-16)",
                 Into(files_.encoding, ParseEncoding)},
            }),
            .notes = kNotes};
  }

  absl::Status Check() override {
    if (std::ranges::count(arguments_, kStandardInput) > 1) {
      return absl::InvalidArgumentError("standard input can be read only once");
    }
    return target_.Check();
  }

  absl::Status Run(Interrupts& interrupts) override {
    const absl::Time start = absl::Now();
    ASSIGN_OR_RETURN(const LoadPlan plan, PlanAndReport(arguments_));
    ASSIGN_OR_RETURN(Service* const store, target_.Open(interrupts));
    ASSIGN_OR_RETURN(const LoadSummary summary,
                     LoadFiles(plan, files_, request_, *store, interrupts));
    Say(Cat("Loaded ", Plural(summary.statements, "statement"), " from ",
            Plural(plan.files.size(), "file"), " in ", DurationText(absl::Now() - start), ": ",
            WithCommas(summary.added), " new, ", Plural(summary.triples, "triple"),
            " in the store"));
    return absl::OkStatus();
  }

 private:
  Target target_{Target::Use::kLoad};
  std::vector<std::string> arguments_;
  LoadRequest request_;
  DocumentInfo files_;
};

}  // namespace

std::unique_ptr<Command> MakeLoadCommand() { return std::make_unique<LoadCommand>(); }

}  // namespace atl::cli
