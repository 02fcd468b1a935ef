#include <poll.h>
#include <unistd.h>

#include <cstdlib>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "cli/client/querying.h"
#include "cli/client/updating.h"
#include "cli/commands/commands.h"
#include "cli/options/values.h"
#include "cli/shell/line_source.h"
#include "cli/shell/prologue.h"
#include "cli/shell/splitter.h"
#include "cli/terminal/output.h"
#include "cli/terminal/text.h"
#include "common/base/version.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/read/encoding.h"
#include "master/service/spellings.h"

namespace atl::cli {
namespace {

constexpr const char* kShellHelp =
    R"(A query or an update may take several lines. It runs at a ; or, on a terminal,
an empty line, so each operation of an update is a transaction of its own.
PREFIX and BASE hold for what comes after them. Ctrl-C stops what is running.

  .format FORMAT    table, csv, tsv, json, xml, nt, ttl, rdfxml, nq or trig
  .timeout SECONDS  Stop what takes longer; 0 for no limit
  .explain [off]    Show each query's plan, and do not run it
  .profile [off]    Run each query, and show its profile in place of its rows
  .reasoning [off]  Also match what the ontology entails
  .join-tree SHAPE  left-linear, right-linear, bushy or cheapest
  .prefixes         List the declared prefixes
  .help             Show this help
  .quit             Leave; so does Ctrl-D)";

constexpr const char* kNotes = R"(

The history is in $ATOLL_HISTORY (empty for none), or else ~/.atoll_history.
With piped input, the exit status is 1 if any statement failed.
With --from, updates change a scratch copy, and never the files.

Examples:
  atoll shell
  atoll shell --from people.ttl
  atoll shell --data store < queries.rq
)";

std::filesystem::path HistoryFile() {
  if (const char* file = std::getenv("ATOLL_HISTORY")) return file;
  const char* home = std::getenv("HOME");
  return home == nullptr ? "" : std::filesystem::path(home) / ".atoll_history";
}

// True in the midst of a paste, where an empty line may be part of a query.
bool MoreInputWaits() {
  pollfd input{.fd = STDIN_FILENO, .events = POLLIN};
  return poll(&input, 1, 0) > 0;
}

class Shell {
 public:
  Shell(Querying& querying, Service& store, Interrupts& interrupts)
      : querying_(querying),
        store_(store),
        interrupts_(interrupts),
        prologue_(querying.files.base) {}

  absl::Status Run() {
    ASSIGN_OR_RETURN(lines_, interactive_ ? MakeLineEditor(HistoryFile()) : MakePipedLines());
    if (interactive_) {
      Say(Cat("Atoll ", ReleaseVersion(),
              ". End a query with ; or an empty line. .help says more."));
    }
    while (!done_) {
      RETURN_IF_ERROR(ReadLine());
      RETURN_IF_ERROR(RunStatements());
    }
    if (interactive_ || failures_ == 0) return absl::OkStatus();
    return absl::AbortedError(Cat(Plural(failures_, "statement"), " failed"));
  }

 private:
  absl::Status ReadLine() {
    const auto line =
        lines_->Read(splitter_.idle() ? "atoll> " : "  ...> ", interrupts_.cancellation());
    if (absl::IsCancelled(line.status()) && interactive_) return Abandon();
    RETURN_IF_ERROR(line.status());
    if (!line->has_value()) {
      splitter_.End();
      done_ = true;
      return absl::OkStatus();
    }
    for (const absl::string_view piece : absl::StrSplit(**line, '\n')) {
      RETURN_IF_ERROR(AddLine(std::string(piece)));
    }
    if (!interactive_) return absl::OkStatus();
    entry_ += **line + "\n";
    if (splitter_.idle()) SaveEntry();
    return absl::OkStatus();
  }

  absl::Status AddLine(const std::string& line) {
    const std::string trimmed = absl::AsciiStrToLower(absl::StripAsciiWhitespace(line));
    if (!splitter_.in_request() && IsShellCommand(trimmed)) {
      splitter_.End();
      RETURN_IF_ERROR(RunStatements());
      Report(RunShellCommand(trimmed));
      return absl::OkStatus();
    }
    splitter_.AddLine(line);
    if (trimmed.empty() && interactive_ && !MoreInputWaits()) splitter_.EndIfWhole();
    return absl::OkStatus();
  }

  static bool IsShellCommand(std::string_view line) {
    if (line.ends_with(';')) line.remove_suffix(1);
    return line.starts_with('.') || line.starts_with('\\') || line == "help" || line == "quit" ||
           line == "exit";
  }

  absl::Status RunShellCommand(std::string_view line) {
    if (line.ends_with(';')) line.remove_suffix(1);
    if (!absl::ascii_isalpha(line[0])) line.remove_prefix(1);
    const std::string_view name = line.substr(0, line.find_first_of(" \t"));
    const std::string argument(absl::StripAsciiWhitespace(ToAbsl(line.substr(name.size()))));
    if (name == "format") return Into(querying_.format, ParseOutputFormat)(argument);
    if (name == "timeout") return Into(querying_.timeout, ParseTimeout)(argument);
    if (name == "join-tree") return Into(querying_.join_tree, ParseJoinTree)(argument);
    if (name == "reasoning")
      return Into(querying_.reasoning, ParseSwitch)(argument.empty() ? "on" : argument);
    if (name == "explain" || name == "profile") return SetInsight(name, argument);
    if (name == "quit" || name == "exit" || name == "q") {
      done_ = true;
    } else if (name == "prefixes") {
      for (const auto& [prefix, iri] : prologue_.prefixes())
        Say(Cat("PREFIX ", prefix, ": <", iri, ">"));
    } else if (name == "help") {
      Say(kShellHelp);
    } else {
      return absl::InvalidArgumentError(Cat(QuoteForMessage(name), " is not a command; see .help"));
    }
    return absl::OkStatus();
  }

  absl::Status SetInsight(std::string_view name, const std::string& argument) {
    ASSIGN_OR_RETURN(const bool on, ParseSwitch(argument.empty() ? "on" : argument));
    querying_.explain = on && name == "explain";
    querying_.profile = on && name == "profile";
    return absl::OkStatus();
  }

  // Fails only if the shell must end.
  absl::Status RunStatements() {
    while (const std::optional<Statement> statement = splitter_.Take()) {
      QueryRequest request = prologue_.Complete(*statement);
      prologue_.Remember(statement->declarations);
      if (!statement->has_request) continue;
      absl::Status status = RunRequest(*statement, std::move(request));
      if (IsClosedPipe(status)) return status;
      Report(status);
      RETURN_IF_ERROR(absl::IsCancelled(status) && interactive_ ? Abandon() : interrupts_.Resume());
    }
    return absl::OkStatus();
  }

  absl::Status RunRequest(const Statement& statement, QueryRequest request) {
    RETURN_IF_ERROR(DecodeText(statement.text).status());
    const absl::StatusOr<std::string> summary =
        statement.is_update ? Update(std::move(request))
                            : querying_.Print(store_, std::move(request), prologue_.prefixes(),
                                              interrupts_.cancellation());
    if (summary.ok()) Say(*summary);
    return Prologue::Renumber(summary.status());
  }

  absl::StatusOr<std::string> Update(QueryRequest request) {
    if (querying_.describes()) {
      return absl::InvalidArgumentError(
          Cat("an update has no plan to show, and this one did not run; first write .",
              querying_.explain ? "explain" : "profile", " off"));
    }
    request.timeout = querying_.timeout;
    request.max_age = querying_.max_age;
    request.access = querying_.target.access();
    RETURN_IF_ERROR(interrupts_.Check());
    ASSIGN_OR_RETURN(const std::string summary,
                     RunUpdate(store_, {std::move(request)}, interrupts_.cancellation()));
    return querying_.target.is_scratch() ? summary + " (the files stay as they are)" : summary;
  }

  // After Ctrl-C on a terminal: drops what was typed and has not run.
  absl::Status Abandon() {
    splitter_ = StatementSplitter();
    SaveEntry();
    return interrupts_.Resume();
  }

  void SaveEntry() {
    absl::StripAsciiWhitespace(&entry_);
    if (!entry_.empty()) lines_->AddToHistory(std::exchange(entry_, {}));
  }

  void Report(const absl::Status& status) {
    if (status.ok()) return;
    SayError(status);
    ++failures_;
  }

  Querying& querying_;
  Service& store_;
  Interrupts& interrupts_;
  const bool interactive_ = isatty(STDIN_FILENO) == 1;
  std::unique_ptr<LineSource> lines_;
  StatementSplitter splitter_;
  Prologue prologue_;
  std::string entry_;  // The lines typed since the last entry in the history.
  size_t failures_ = 0;
  bool done_ = false;
};

class ShellCommand final : public Command {
 public:
  CommandSyntax Syntax() override {
    return {.name = "shell",
            .summary = "Type queries and updates, with history and tables",
            .options = querying_.WithOptions({}),
            .notes = Cat(kShellHelp, kNotes)};
  }

  absl::Status Check() override {
    if (!querying_.target.reads_standard_input()) return querying_.Check();
    return absl::InvalidArgumentError("--from cannot read standard input, which has the queries");
  }

  absl::Status Run(Interrupts& interrupts) override {
    ASSIGN_OR_RETURN(Service* const store, querying_.target.Open(interrupts, querying_.files));
    return Shell(querying_, *store, interrupts).Run();
  }

 private:
  Querying querying_{Target::Use::kShell};
};

}  // namespace

std::unique_ptr<Command> MakeShellCommand() { return std::make_unique<ShellCommand>(); }

}  // namespace atl::cli
