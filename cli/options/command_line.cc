#include "cli/options/command_line.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <set>
#include <utility>

#include "absl/strings/str_format.h"
#include "cli/input/input_file.h"
#include "cli/options/completion.h"
#include "cli/options/config_file.h"
#include "cli/options/manual.h"
#include "common/base/status.h"
#include "common/base/version.h"
#include "common/net/frame.h"
#include "common/rdf/read/characters.h"

namespace atl::cli {
namespace {

constexpr size_t kMaxConfigMebibytes = 1;

std::string Spelling(const Option& option) {
  return option.positional ? option.value_name : "--" + option.name;
}

std::string WithValue(const Option& option) {
  if (option.positional || option.value_name.empty()) return Spelling(option);
  return Cat(Spelling(option), " ", option.value_name);
}

std::string HelpLine(const std::string& item, const std::string& help, int width) {
  return absl::StrFormat("  %-*s  %s\n", width, item, help);
}

// With the options that Split handles itself, which have no Setter.
CommandSyntax Documented(CommandSyntax syntax) {
  if (syntax.takes_config) {
    syntax.options.push_back({"config", "FILE", "Read options from lines such as: memory = 4G"});
    syntax.options.push_back(
        {"check-config", "", "Only check the options and the files they name"});
  }
  return syntax;
}

std::vector<CommandSyntax> Documented(const std::vector<std::unique_ptr<Command>>& commands) {
  std::vector<CommandSyntax> all;
  for (const auto& command : commands) all.push_back(Documented(command->Syntax()));
  return all;
}

std::string CommandHelp(const CommandSyntax& syntax) {
  constexpr int kWidth = 25;
  std::string required;
  std::string positional;
  std::string list;
  for (const Option& option : syntax.options) {
    if (option.positional) {
      positional += Cat(" ", option.value_name, option.repeatable ? " ..." : "");
    } else if (option.required) {
      required += Cat(" ", WithValue(option));
    }
    list += HelpLine(WithValue(option), option.help, kWidth);
  }
  return Cat(syntax.summary, ".\n\nUsage: atoll ", syntax.name, required, " [OPTIONS]", positional,
             "\n\n", list, HelpLine("-h, --help", "Show this help", kWidth), "\n", syntax.notes);
}

std::string ProgramHelp(const std::vector<std::unique_ptr<Command>>& commands,
                        std::string_view notes) {
  std::string help =
      "Atoll is a distributed RDF store that answers SPARQL 1.1.\n\n"
      "Usage: atoll COMMAND [OPTIONS]\n"
      "       atoll COMMAND --help\n"
      "       atoll --version | --manual | --completion SHELL\n\n";
  size_t width = 7;
  for (const auto& command : commands) width = std::max(width, command->Syntax().name.size());
  for (const auto& command : commands) {
    const CommandSyntax syntax = command->Syntax();
    help += HelpLine(syntax.name, syntax.summary, static_cast<int>(width));
  }
  return Cat(help, "\n", notes);
}

// What one command's arguments say.
struct Arguments {
  bool help = false;
  bool check_only = false;
  std::vector<Setting> settings;
  std::vector<std::string> config_files;
};

absl::Status NeedsValue(std::string_view option) {
  return absl::InvalidArgumentError(Cat(option, " needs a value"));
}

// Gives the words that are no options to the positional one. CLI11 would read "[a,b]" as a list.
absl::Status AddPositional(const std::vector<std::string>& words, const CommandSyntax& syntax,
                           std::vector<Setting>& settings) {
  const auto option = std::ranges::find_if(syntax.options, &Option::positional);
  bool wanted = option != syntax.options.end();
  bool past_options = false;
  for (const std::string& word : words) {
    if (word == "--" && !std::exchange(past_options, true)) continue;
    if (!past_options && word.size() > 1 && word[0] == '-') {
      return absl::InvalidArgumentError(Cat("unknown option ", QuoteForMessage(word)));
    }
    if (!wanted) {
      return absl::InvalidArgumentError(Cat("unexpected argument ", QuoteForMessage(word)));
    }
    settings.push_back({&*option, word, Spelling(*option)});
    wanted = option->repeatable;
  }
  return absl::OkStatus();
}

absl::StatusOr<Arguments> Split(const CommandSyntax& syntax, std::vector<std::string> reversed) {
  CLI::App parser;
  parser.allow_extras();
  std::vector<std::pair<const Option*, const CLI::Option*>> declared;
  for (const Option& option : syntax.options) {
    if (option.positional) continue;
    CLI::Option* parsed = option.value_name.empty() ? parser.add_flag(Spelling(option))
                                                    : parser.add_option(Spelling(option));
    declared.emplace_back(&option, parsed->take_all());
  }
  const CLI::Option* config =
      syntax.takes_config ? parser.add_option("--config")->take_all() : nullptr;
  const CLI::Option* check = syntax.takes_config ? parser.add_flag("--check-config") : nullptr;
  const std::string last_word = reversed.empty() ? "" : reversed[0];
  try {
    parser.parse(reversed);
  } catch (const CLI::CallForHelp&) {
    return Arguments{.help = true};
  } catch (const CLI::ArgumentMismatch&) {
    return NeedsValue(last_word);
  } catch (const CLI::ParseError& error) {
    return absl::InvalidArgumentError(error.what());
  }
  Arguments arguments{.check_only = check != nullptr && check->count() > 0};
  if (config != nullptr) arguments.config_files = config->results();
  for (const auto& [option, parsed] : declared) {
    if (parsed->count() > 1 && !option->repeatable) {
      return absl::InvalidArgumentError(Cat(Spelling(*option), " is given more than once"));
    }
    for (const std::string& value : parsed->results()) {
      if (value.starts_with("--")) return NeedsValue(Spelling(*option));
      arguments.settings.push_back({option, value, Spelling(*option)});
    }
  }
  RETURN_IF_ERROR(AddPositional(parser.remaining(), syntax, arguments.settings));
  return arguments;
}

absl::StatusOr<std::vector<Setting>> ReadConfig(const Arguments& arguments,
                                                const CommandSyntax& syntax) {
  if (arguments.config_files.empty()) return std::vector<Setting>();
  if (arguments.config_files.size() > 1) {
    return absl::InvalidArgumentError("--config is given more than once");
  }
  const std::string& path = arguments.config_files[0];
  ASSIGN_OR_RETURN(const std::string text, ReadSettings(path, kMaxConfigMebibytes, Cancellation()));
  return ParseConfig(text, InputName(path), syntax.options);
}

absl::Status Apply(const Arguments& arguments, const CommandSyntax& syntax) {
  ASSIGN_OR_RETURN(std::vector<Setting> settings, ReadConfig(arguments, syntax));
  std::set<const Option*> given;
  for (const Setting& setting : arguments.settings) given.insert(setting.option);
  std::erase_if(settings, [&](const Setting& setting) { return given.contains(setting.option); });
  settings.insert(settings.end(), arguments.settings.begin(), arguments.settings.end());
  for (const Setting& setting : settings) {
    RETURN_IF_ERROR(At(setting.place, setting.option->set(setting.value)));
    given.insert(setting.option);
  }
  for (const Option& option : syntax.options) {
    if (option.required && !given.contains(&option)) {
      return absl::InvalidArgumentError(Cat(WithValue(option), " is required"));
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<Invocation> ParseCommand(Command& command, const CommandSyntax& syntax,
                                        const std::vector<std::string>& words) {
  ASSIGN_OR_RETURN(const Arguments arguments, Split(syntax, {words.rbegin(), words.rend() - 1}));
  if (arguments.help) return Invocation{.text = CommandHelp(Documented(syntax))};
  RETURN_IF_ERROR(Apply(arguments, syntax));
  RETURN_IF_ERROR(command.Check());
  if (!arguments.check_only) return Invocation{.command = &command};
  RETURN_IF_ERROR(command.Rehearse());
  return Invocation{.text = "The options are valid.\n"};
}

absl::Status WrongUsage(absl::string_view cause, std::string_view command) {
  return absl::InvalidArgumentError(Cat(cause, "\nSee: ", command, " --help"));
}

}  // namespace

absl::StatusOr<Invocation> ParseCommandLine(const std::vector<std::string>& arguments,
                                            const std::vector<std::unique_ptr<Command>>& commands,
                                            std::string_view notes) {
  if (arguments.empty()) {
    return absl::InvalidArgumentError(Cat("name a command\n\n", ProgramHelp(commands, notes)));
  }
  const std::string& name = arguments[0];
  if (name == "--version") {
    return Invocation{.text =
                          Cat("atoll ", ReleaseVersion(), "\nprotocol ", kProtocolVersion, "\n")};
  }
  if (name == "--manual") return Invocation{.text = ManualPage(Documented(commands), notes)};
  if (name == "--completion") {
    const absl::StatusOr<std::string> script =
        CompletionScript(arguments.size() == 2 ? arguments[1] : "", Documented(commands));
    if (!script.ok()) return WrongUsage(script.status().message(), "atoll");
    return Invocation{.text = *script};
  }
  if (name == "--help" || name == "-h" || name == "help") {
    if (arguments.size() > 1 && name == "help" && arguments[1] != "help") {
      return ParseCommandLine({arguments[1], "--help"}, commands, notes);
    }
    return Invocation{.text = ProgramHelp(commands, notes)};
  }
  for (const auto& command : commands) {
    const CommandSyntax syntax = command->Syntax();
    if (syntax.name != name) continue;
    absl::StatusOr<Invocation> invocation = ParseCommand(*command, syntax, arguments);
    if (invocation.ok()) return invocation;
    return WrongUsage(invocation.status().message(), "atoll " + name);
  }
  return WrongUsage(Cat(QuoteForMessage(name), " is not a command"), "atoll");
}

}  // namespace atl::cli
