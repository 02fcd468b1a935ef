#include <unistd.h>

#include <algorithm>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/time/clock.h"
#include "cli/client/target.h"
#include "cli/client/updating.h"
#include "cli/commands/commands.h"
#include "cli/options/graph_choice.h"
#include "cli/options/values.h"
#include "cli/terminal/output.h"
#include "cli/terminal/progress.h"
#include "cli/terminal/question.h"
#include "cli/terminal/text.h"

namespace atl::cli {
namespace {

using Kind = GraphSet::Kind;

constexpr const char* kNotes =
    R"(Without --graph or --default-graph, everything goes that your authorisations
let you see. If standard input is a terminal, it says how much that is and asks
first. Otherwise it does not ask.

Examples:
  atoll drop
  atoll drop --graph urn:books --yes
)";

// Takes the result of a COUNT.
struct CountSink final : ResultSink {
  absl::Status Begin(const ResultHeader& /*header*/) override { return absl::OkStatus(); }
  absl::Status Boolean(bool /*value*/) override { return absl::OkStatus(); }
  absl::Status End() override { return absl::OkStatus(); }

  absl::Status Rows(const ResultRows& rows) override {
    if (rows.size == 0 || absl::SimpleAtoi(ToAbsl(rows.columns[0][0].value), &count)) {
      return absl::OkStatus();
    }
    return absl::InternalError("the store's count is no number");
  }

  uint64_t count = 0;
};

absl::StatusOr<uint64_t> CountTriples(const GraphSet& graphs, const Access& access, Service& store,
                                      Cancellation& cancellation) {
  ASSIGN_OR_RETURN(const StoreStatus status, store.GetStatus());
  if (graphs.kind == Kind::kAll) return status.triples;
  QueryRequest request{.text = "SELECT (COUNT(*) AS ?n) { GRAPH ?g { ?s ?p ?o } }",
                       .access = access};
  if (graphs.kind == Kind::kOneNamed) request.named_graphs = {graphs.iri};
  CountSink named;
  RETURN_IF_ERROR(store.Query(request, cancellation, named));
  if (graphs.kind == Kind::kOneNamed) return named.count;
  // A query's default graph may be the union of all, so the unnamed one is what the others leave.
  return status.triples - std::min(named.count, status.triples);
}

std::string Describe(const GraphSet& graphs) {
  if (graphs.kind == Kind::kOneNamed) return Cat("the graph <", graphs.iri, ">");
  return graphs.kind == Kind::kDefault ? "the default graph" : "every graph";
}

std::string DropText(const GraphSet& graphs) {
  if (graphs.kind == Kind::kOneNamed) return Cat("DROP GRAPH <", graphs.iri, ">");
  return graphs.kind == Kind::kDefault ? "DROP DEFAULT" : "DROP ALL";
}

std::string NothingToDrop(const GraphSet& graphs) {
  return Cat("Nothing to drop: ", Describe(graphs), " is empty");
}

class DropCommand final : public Command {
 public:
  CommandSyntax Syntax() override {
    return {
        .name = "drop",
        .summary = "Delete everything in a store, or one graph",
        .options = graphs_.BeforeOptions(target_.WithOptions(
            {{"yes", "", "Do not ask", Into(yes_, ParseSwitch)}, target_.AuthorisationsOption()})),
        .notes = kNotes};
  }

  absl::Status Check() override {
    RETURN_IF_ERROR(graphs_.Check());
    return target_.Check();
  }

  absl::Status Run(Interrupts& interrupts) override {
    const GraphSet graphs = graphs_.graphs();
    Cancellation& cancellation = interrupts.cancellation();
    ASSIGN_OR_RETURN(Service* const store, target_.Open(interrupts));
    if (!yes_ && isatty(STDIN_FILENO) == 1) {
      ASSIGN_OR_RETURN(const uint64_t count,
                       CountTriples(graphs, target_.access(), *store, cancellation));
      if (count == 0) {
        Say(NothingToDrop(graphs));
        return absl::OkStatus();
      }
      ASSIGN_OR_RETURN(const bool agreed,
                       Confirm(Cat("Drop ", Describe(graphs), " of the store ", target_.Describe(),
                                   "?\nThat deletes ", Plural(count, "triple"), " for good."),
                               cancellation));
      if (!agreed) return absl::CancelledError("nothing was dropped");
    }
    ASSIGN_OR_RETURN(const std::string summary, Drop(graphs, *store, cancellation));
    Say(summary);
    return absl::OkStatus();
  }

 private:
  absl::StatusOr<std::string> Drop(const GraphSet& graphs, Service& store,
                                   Cancellation& cancellation) const {
    const absl::Time start = absl::Now();
    const StatusLine waiting = ShowWaiting("Dropping");
    ASSIGN_OR_RETURN(
        const UpdateSummary summary,
        store.Update({{.text = DropText(graphs), .access = target_.access()}}, cancellation));
    const bool labels_remain = graphs.kind == Kind::kAll && summary.counted && summary.triples > 0;
    if (summary.removed == 0 && !labels_remain) return NothingToDrop(graphs);
    return Cat("Dropped ", Describe(graphs), " in ", DurationText(absl::Now() - start), ": ",
               WithCommas(summary.removed), " removed", TotalText(summary),
               labels_remain
                   ? "\nTriples with labels remain; to drop them too, add --authorisations '*'"
                   : "");
  }

  Target target_{Target::Use::kInspect};
  GraphChoice graphs_;
  bool yes_ = false;
};

}  // namespace

std::unique_ptr<Command> MakeDropCommand() { return std::make_unique<DropCommand>(); }

}  // namespace atl::cli
