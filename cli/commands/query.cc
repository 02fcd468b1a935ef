#include <unistd.h>

#include <filesystem>
#include <system_error>
#include <utility>

#include "cli/commands/commands.h"
#include "cli/commands/querying.h"
#include "cli/input/input_file.h"
#include "cli/options/values.h"
#include "cli/shell/prologue.h"
#include "cli/terminal/output.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/read/encoding.h"
#include "common/rdf/read/iri.h"

namespace atl::cli {
namespace {

// The parser's own limit is lower. This one stops the reading of a file that is no query at all.
constexpr size_t kMaxFileMebibytes = 128;

constexpr const char* kNotes =
    R"(Without --format, a terminal gets a table, or Turtle for a graph. A file or a
pipe gets TSV, or N-Triples for a graph.

Examples:
  atoll query 'SELECT * { ?s ?p ?o } LIMIT 10'
  atoll query --data store --format csv --file report.rq > report.csv
  atoll query --from people.ttl 'SELECT (COUNT(*) AS ?n) { ?s ?p ?o }'
)";

class QueryCommand final : public Command {
 public:
  CommandSyntax Syntax() override {
    return {.name = "query",
            .summary = "Run a SPARQL query",
            .options = querying_.WithOptions({
                {.name = "text",
                 .value_name = "TEXT|-",
                 .help = "The query; - reads it from standard input",
                 .set = Into(text_, ParseText),
                 .positional = true},
                {"file", "FILE", "Read the query from this file instead", Into(file_, ParseText)},
            }),
            .notes = kNotes};
  }

  absl::Status Check() override {
    if (text_.empty() == file_.empty()) {
      return absl::InvalidArgumentError(
          "give one query: as TEXT, with --file FILE, or - to read it");
    }
    if (text_ == kStandardInput) std::swap(text_, file_);
    if (file_ == kStandardInput && querying_.target.reads_standard_input()) {
      return absl::InvalidArgumentError("standard input can be read only once");
    }
    if (std::error_code ignored; std::filesystem::is_regular_file(text_, ignored)) {
      return absl::InvalidArgumentError(Cat("to run the query in that file, write --file ", text_));
    }
    return querying_.target.Check();
  }

  absl::Status Run(Interrupts& interrupts) override {
    QueryRequest request{.base = querying_.files.base};
    ASSIGN_OR_RETURN(request.text, ReadQuery(interrupts.cancellation()));
    const bool from_file = !file_.empty() && file_ != kStandardInput;
    if (request.base.empty() && from_file) request.base = FileIri(file_);
    Prologue prologue(request.base);
    prologue.Remember(ReadPrologue(request.text));

    ASSIGN_OR_RETURN(Service* const store, querying_.target.Open(interrupts, querying_.files));
    const absl::StatusOr<std::string> summary =
        querying_.Print(*store, std::move(request), prologue.prefixes(), interrupts.cancellation());
    if (from_file && absl::IsInvalidArgument(summary.status())) {
      return At(InputName(file_), summary.status());
    }
    if (summary.ok() && isatty(STDOUT_FILENO) == 1) Say(*summary);
    return summary.status();
  }

 private:
  absl::StatusOr<std::string> ReadQuery(const Cancellation& cancellation) const {
    const std::string& encoding = querying_.files.encoding;
    if (!file_.empty()) return ReadText(file_, encoding, kMaxFileMebibytes, cancellation);
    absl::StatusOr<std::string> text = DecodeText(text_, IsValidUtf8(text_) ? "" : encoding);
    RETURN_IF_ERROR(At("the query", text.status()));
    return text;
  }

  Querying querying_;
  std::string text_;
  std::string file_;
};

}  // namespace

std::unique_ptr<Command> MakeQueryCommand() { return std::make_unique<QueryCommand>(); }

}  // namespace atl::cli
