#include <unistd.h>

#include <filesystem>

#include "absl/strings/ascii.h"
#include "absl/time/clock.h"
#include "cli/client/target.h"
#include "cli/commands/commands.h"
#include "cli/options/graph_choice.h"
#include "cli/options/values.h"
#include "cli/output/dumping.h"
#include "cli/output/output_file.h"
#include "cli/terminal/output.h"
#include "cli/terminal/text.h"
#include "common/rdf/read/format.h"
#include "common/rdf/write/compressor.h"

namespace atl::cli {
namespace {

constexpr const char* kNotes =
    R"(A dump is the store at one moment, whatever is written meanwhile. nq and trig
keep the graphs' names; nt, ttl and rdfxml hold one graph. A FILE that ends in
.gz, .bz2, .xz or .zst is compressed. It takes its place only when it is whole.

Examples:
  atoll dump > all.nq
  atoll dump --data store all.trig.gz
  atoll dump --graph urn:books books.ttl
)";

ResultFormat WriterFor(RdfFormat format) {
  switch (format) {
    case RdfFormat::kNTriples:
      return ResultFormat::kNTriples;
    case RdfFormat::kTurtle:
      return ResultFormat::kTurtle;
    case RdfFormat::kTriG:
      return ResultFormat::kTriG;
    case RdfFormat::kRdfXml:
      return ResultFormat::kRdfXml;
    case RdfFormat::kNQuads:
      break;
  }
  return ResultFormat::kNQuads;
}

// Whether the name promises what a dump is not.
bool IsNamedLikeAnotherFormat(std::filesystem::path name) {
  if (HasCompressionExtension(name.native())) name = name.stem();
  const std::string suffix = absl::AsciiStrToLower(name.extension().native());
  for (const char* other : {".zip", ".tar", ".tgz", ".7z", ".json", ".jsonld", ".csv", ".tsv"}) {
    if (suffix == other) return true;
  }
  return false;
}

class DumpCommand final : public Command {
 public:
  CommandSyntax Syntax() override {
    std::vector<Option> options =
        graphs_.BeforeOptions(target_.WithOptions({target_.AuthorisationsOption()}));
    options.insert(options.begin(),
                   {{.name = "file",
                     .value_name = "[FILE]",
                     .help = "Where to write (default: standard output)",
                     .set = Into(file_, ParseText),
                     .positional = true},
                    {"format", "FORMAT", "nq, trig, nt, ttl or rdfxml (default: by FILE, or nq)",
                     Into(format_, ParseRdfFormat)}});
    return {"dump", "Write a store, or one graph, as RDF", options, kNotes};
  }

  absl::Status Check() override {
    if (!format_ && IsNamedLikeAnotherFormat(file_)) {
      return absl::InvalidArgumentError(
          Cat(OutputName(file_),
              ": a dump cannot have that format; use a name such as all.nq, "
              "all.trig or all.nq.gz"));
    }
    RETURN_IF_ERROR(graphs_.Check());
    return target_.Check();
  }

  absl::Status Run(Interrupts& interrupts) override {
    const absl::Time start = absl::Now();
    const ResultFormat format =
        WriterFor(format_.value_or(RdfFormatOfFileName(file_).value_or(RdfFormat::kNQuads)));
    ASSIGN_OR_RETURN(Service* const store, target_.Open(interrupts));
    ASSIGN_OR_RETURN(const DumpOptions options, Plan(format, *store));

    ASSIGN_OR_RETURN(const std::unique_ptr<ByteSink> out, OpenOutput(file_, interrupts));
    std::unique_ptr<ByteSink> text = MakeCompressor(file_, *out);
    if (text == nullptr) text = std::make_unique<OpenEndedSink>(*out);
    ASSIGN_OR_RETURN(const uint64_t count, DumpTo(*MakeResultWriter(format, *text), options, *store,
                                                  interrupts.cancellation()));
    if (IsStandardOutput(file_) && isatty(STDERR_FILENO) != 1) return absl::OkStatus();
    Say(Cat("Dumped ", Plural(count, "statement"), " to ", OutputName(file_), " in ",
            DurationText(absl::Now() - start)));
    return absl::OkStatus();
  }

 private:
  absl::StatusOr<DumpOptions> Plan(ResultFormat format, Service& store) const {
    DumpOptions options{.graphs = graphs_.graphs(), .access = target_.access()};
    if (!CanCarry(format, ResultKind::kDataset)) options.kind = ResultKind::kGraph;
    options.show_progress = !IsStandardOutput(file_) || isatty(STDOUT_FILENO) != 1;
    if (!options.graphs.is_one_graph()) {
      ASSIGN_OR_RETURN(const StoreStatus status, store.GetStatus());
      options.total = status.triples;
    }
    return options;
  }

  Target target_{Target::Use::kInspect};
  GraphChoice graphs_;
  std::string file_ = "-";
  std::optional<RdfFormat> format_;
};

}  // namespace

std::unique_ptr<Command> MakeDumpCommand() { return std::make_unique<DumpCommand>(); }

}  // namespace atl::cli
