#include <unistd.h>

#include <utility>

#include "cli/client/querying.h"
#include "cli/client/request_text.h"
#include "cli/commands/commands.h"
#include "cli/shell/prologue.h"
#include "cli/terminal/output.h"

namespace atl::cli {
namespace {

constexpr const char* kNotes =
    R"(Without --format, a terminal gets a table, or Turtle for a graph. A file or a
pipe gets TSV, or N-Triples for a graph. --explain and --profile write text in
place of the rows, or JSON with --format json.

Examples:
  atoll query 'SELECT * { ?s ?p ?o } LIMIT 10'
  atoll query --data store --format csv --file report.rq > report.csv
  atoll query --profile --join-tree bushy --file report.rq
  atoll query --from people.ttl 'SELECT (COUNT(*) AS ?n) { ?s ?p ?o }'
)";

class QueryCommand final : public Command {
 public:
  CommandSyntax Syntax() override {
    return {.name = "query",
            .summary = "Run a SPARQL query",
            .options = text_.BeforeOptions(querying_.WithOptions({})),
            .notes = kNotes};
  }

  absl::Status Check() override {
    RETURN_IF_ERROR(text_.Check());
    if (text_.reads_standard_input() && querying_.target.reads_standard_input()) {
      return absl::InvalidArgumentError("standard input can be read only once");
    }
    return querying_.Check();
  }

  absl::Status Run(Interrupts& interrupts) override {
    ASSIGN_OR_RETURN(QueryRequest request, text_.Read(querying_.files, interrupts));
    Prologue prologue(request.base);
    prologue.Remember(ReadPrologue(request.text));

    ASSIGN_OR_RETURN(Service* const store, querying_.target.Open(interrupts, querying_.files));
    const absl::StatusOr<std::string> summary =
        querying_.Print(*store, std::move(request), prologue.prefixes(), interrupts.cancellation());
    if (summary.ok() && isatty(STDOUT_FILENO) == 1) Say(*summary);
    return text_.Locate(summary.status());
  }

 private:
  Querying querying_{Target::Use::kQuery};
  RequestText text_{"query"};
};

}  // namespace

std::unique_ptr<Command> MakeQueryCommand() { return std::make_unique<QueryCommand>(); }

}  // namespace atl::cli
