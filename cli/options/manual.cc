#include "cli/options/manual.h"

#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "common/base/status.h"
#include "common/base/version.h"

namespace atl::cli {
namespace {

constexpr const char* kStart = R"(.nr HY 0
.nh
.ad l
.SH NAME
atoll \- a distributed RDF store that answers SPARQL 1.1
.SH SYNOPSIS
.B atoll
.I COMMAND
.RI [ OPTIONS ]
.br
.B atoll
.BR \-\-help " | " \-\-version " | " \-\-manual
.br
.B atoll \-\-completion
.BR bash | zsh
.SH DESCRIPTION
A master divides a graph over slaves, which answer queries together.
This one program is each of these servers, and their client.
.PP
Nodes work together if \fB\-\-version\fR gives them the same protocol number.
\fB\-\-manual\fR prints this page, and \fB\-\-completion\fR a script for that shell.
)";

constexpr const char* kEnd = R"(.SH SEE ALSO
The full manual starts at \fIshare/doc/atoll/README.md\fR, under the prefix of the installation.
)";

// Text that can be pasted into a shell as it is shown, and that starts no request.
std::string Escaped(std::string_view text) {
  return Cat(text.starts_with('.') ? "\\&" : "",
             absl::StrReplaceAll(ToAbsl(text), {{"\\", "\\e"},
                                                {"-", "\\-"},
                                                {"'", "\\(aq"},
                                                {"`", "\\(ga"},
                                                {"^", "\\(ha"},
                                                {"~", "\\(ti"}}));
}

// Indented lines are examples or tables, and keep their shape.
std::string Paragraphs(std::string_view notes) {
  std::string text = ".PP\n";
  for (const absl::string_view raw_line : absl::StrSplit(ToAbsl(notes), '\n')) {
    const std::string_view line = ToStd(raw_line);
    if (line.starts_with(' ')) {
      text += Cat(".EX\n", Escaped(line), "\n.EE\n");
    } else if (!line.empty()) {
      text += Cat(text.ends_with("\n\n") ? ".PP\n" : "", Escaped(line), "\n");
    } else {
      text += "\n";
    }
  }
  return absl::StrReplaceAll(text, {{".EE\n.EX\n", ""}, {"\n\n", "\n"}});
}

std::string Item(const Option& option) {
  std::string value = Cat("\\fI", Escaped(option.value_name), "\\fR");
  if (option.positional) return value;
  return Cat("\\fB", Escaped("--" + option.name), "\\fR",
             option.value_name.empty() ? "" : " " + value);
}

std::string Section(const CommandSyntax& command) {
  std::string text =
      Cat(".SS atoll ", Escaped(command.name), "\n", Escaped(command.summary), ".\n");
  for (const Option& option : command.options) {
    text += Cat(".TP\n", Item(option), option.required ? " (required)" : "", "\n",
                Escaped(option.help), "\n");
  }
  return text + Paragraphs(command.notes);
}

}  // namespace

std::string ManualPage(const std::vector<CommandSyntax>& commands, std::string_view notes) {
  std::string page = Cat(".TH ATOLL 1 \"\" \"Atoll ", ReleaseVersion(), "\"\n", kStart,
                         Paragraphs(notes), ".SH COMMANDS\n");
  for (const CommandSyntax& command : commands) page += Section(command);
  return page + kEnd;
}

}  // namespace atl::cli
