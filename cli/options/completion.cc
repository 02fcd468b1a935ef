#include "cli/options/completion.h"

#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "common/base/status.h"

namespace atl::cli {
namespace {

constexpr const char* kBash = R"script(# Completion for atoll, from: atoll --completion bash
_atoll() {
  local word=$2 previous=$3 options='' files='' folders='' others='' operand=''
  COMPREPLY=()
  if ((COMP_CWORD == 1)) || [[ ${COMP_WORDS[1]} == help ]]; then
    mapfile -t COMPREPLY < <(compgen -W '@COMMANDS@--help --version' -- "$word")
    return
  fi
  case ${COMP_WORDS[1]} in
@CASES@  esac
  # Bash splits --option=value at the sign.
  if [[ $previous == = ]]; then previous=${COMP_WORDS[COMP_CWORD - 2]}; fi
  if [[ " $files" == *" $previous "* ]]; then
    compopt -o default
  elif [[ " $folders" == *" $previous "* ]]; then
    compopt -o dirnames
  elif [[ " $others" == *" $previous "* ]]; then
    return
  elif [[ $word != -* && $operand == path ]]; then
    compopt -o default
  else
    mapfile -t COMPREPLY < <(compgen -W "$options$files$folders$others--help" -- "$word")
  fi
}
complete -F _atoll atoll
)script";

constexpr const char* kZsh = R"script(#compdef atoll
# From: atoll --completion zsh
local -a subcommands=(
@COMMANDS@)
if ((CURRENT == 2)) || [[ $words[2] == help ]]; then
  _describe command subcommands
  return
fi
shift words
((CURRENT--))
case $words[1] in
@CASES@esac
)script";

bool TakesFile(const Option& option) { return absl::StrContains(option.value_name, "FILE"); }
bool TakesFolder(const Option& option) { return option.value_name == "DIR"; }

std::string BashCase(const CommandSyntax& command) {
  std::string flags;
  std::string files;
  std::string folders;
  std::string others;
  bool takes_paths = false;
  for (const Option& option : command.options) {
    if (option.positional) {
      takes_paths = TakesFile(option);
      continue;
    }
    std::string& list = option.value_name.empty() ? flags
                        : TakesFile(option)       ? files
                        : TakesFolder(option)     ? folders
                                                  : others;
    list += Cat("--", option.name, " ");
  }
  return Cat("    ", command.name, ")\n      options='", flags, "'\n      files='", files,
             "'\n      folders='", folders, "'\n      others='", others, "'\n",
             takes_paths ? "      operand=path\n" : "", "      ;;\n");
}

// For a field of a specification, within single quotes.
std::string ZshField(std::string_view text) {
  return absl::StrReplaceAll(
      ToAbsl(text), {{"\\", "\\\\"}, {"[", "\\["}, {"]", "\\]"}, {":", "\\:"}, {"'", "'\\''"}});
}

std::string ZshSpecification(const Option& option) {
  const std::string repeats = option.repeatable ? "*" : "";
  // Without the guard, an operand of free text would keep an option from being completed.
  const std::string value = Cat(":", ZshField(option.value_name), ":",
                                TakesFile(option)     ? "_files"
                                : TakesFolder(option) ? "_files -/"
                                : option.positional   ? R"(_guard "^-*" text)"
                                                      : " ");
  if (option.positional) return repeats + value;
  const std::string help = Cat("[", ZshField(option.help), "]");
  if (option.value_name.empty()) return Cat("--", option.name, help);
  return Cat(repeats, "--", option.name, "=", help, value);
}

std::string ZshCase(const CommandSyntax& command) {
  std::string text = Cat("  ", command.name, ")\n    _arguments '--help[Show the help]'");
  for (const Option& option : command.options) {
    text += Cat(" \\\n      '", ZshSpecification(option), "'");
  }
  return text + "\n    ;;\n";
}

}  // namespace

absl::StatusOr<std::string> CompletionScript(std::string_view shell,
                                             const std::vector<CommandSyntax>& commands) {
  const bool is_bash = shell == "bash";
  if (!is_bash && shell != "zsh") return absl::InvalidArgumentError("name a shell: bash or zsh");
  std::string names;
  std::string cases;
  for (const CommandSyntax& command : commands) {
    names += is_bash ? command.name + " "
                     : Cat("  '", command.name, ":", ZshField(command.summary), "'\n");
    cases += is_bash ? BashCase(command) : ZshCase(command);
  }
  return absl::StrReplaceAll(is_bash ? kBash : kZsh, {{"@COMMANDS@", names}, {"@CASES@", cases}});
}

}  // namespace atl::cli
