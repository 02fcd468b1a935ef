#include "cli/options/config_file.h"

#include <algorithm>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "common/base/status.h"
#include "common/rdf/read/characters.h"

namespace atl::cli {
namespace {

std::string_view Trim(std::string_view text) {
  return ToStd(absl::StripAsciiWhitespace(ToAbsl(text)));
}

bool IsBlank(std::string_view text) { return Trim(text).empty() || Trim(text).starts_with('#'); }

// Takes a quoted value, or the text before one of `stops` or a comment. A comment's '#' follows a
// space, so that an IRI keeps its fragment.
absl::StatusOr<std::string> TakeValue(std::string_view& text, std::string_view stops) {
  text = Trim(text);
  if (text.starts_with('"') || text.starts_with('\'')) {
    const size_t close = text.find(text[0], 1);
    if (close == std::string_view::npos) return absl::InvalidArgumentError("a quote is not closed");
    const std::string value(text.substr(1, close - 1));
    text = Trim(text.substr(close + 1));
    return value;
  }
  const size_t end =
      IsBlank(text)
          ? 0
          : std::min({text.find_first_of(stops), text.find(" #"), text.find("\t#"), text.size()});
  const std::string value(Trim(text.substr(0, end)));
  text.remove_prefix(end);
  return value;
}

// "[::1]:7481" is an address and no list.
bool StartsList(std::string_view text) {
  const std::string_view first = Trim(text.substr(std::min<size_t>(1, text.size())));
  return text.starts_with('[') &&
         (first.starts_with('"') || first.starts_with('\'') || text.find("]:") == text.npos);
}

absl::StatusOr<std::vector<std::string>> ParseValues(std::string_view text) {
  std::vector<std::string> values;
  if (StartsList(text)) {
    do {
      text = Trim(text.substr(1));
      if (text.starts_with(']')) break;
      ASSIGN_OR_RETURN(values.emplace_back(), TakeValue(text, ",]"));
    } while (text.starts_with(','));
    if (!text.starts_with(']')) {
      return absl::InvalidArgumentError("a list must end with ] on the same line");
    }
    text.remove_prefix(1);
  } else {
    ASSIGN_OR_RETURN(values.emplace_back(), TakeValue(text, ""));
  }
  if (IsBlank(text)) return values;
  return absl::InvalidArgumentError(Cat(QuoteForMessage(Trim(text)), " stands after the value"));
}

absl::StatusOr<const Option*> FindOption(std::string_view key, const std::vector<Option>& options) {
  const std::string name = absl::StrReplaceAll(
      absl::AsciiStrToLower(ToAbsl(key.substr(key.starts_with("--") ? 2 : 0))), {{"_", "-"}});
  std::string known;
  for (const Option& option : options) {
    if (option.name == name) return &option;
    known += Cat(known.empty() ? "" : ", ", option.name);
  }
  return absl::InvalidArgumentError(
      Cat("the key ", QuoteForMessage(key), " is unknown; the keys are ", known));
}

class ConfigParser {
 public:
  explicit ConfigParser(const std::vector<Option>& options) : options_(options) {}

  absl::Status AddLine(std::string_view line, const std::string& place) {
    const std::string_view key = line.substr(0, line.find_first_of("= \t"));
    const std::string_view rest = Trim(line.substr(key.size()));
    ASSIGN_OR_RETURN(const Option* option, FindOption(key, options_));
    std::vector<std::string> values = {"true"};
    if (rest.starts_with('=')) {
      ASSIGN_OR_RETURN(values, ParseValues(Trim(rest.substr(1))));
    } else if (!option->value_name.empty() || !IsBlank(rest)) {
      return absl::InvalidArgumentError(Cat("write this line as: ", option->name, " = VALUE"));
    }
    if (!option->repeatable && (!seen_.insert(option).second || values.size() != 1)) {
      return absl::InvalidArgumentError(Cat(option->name, " takes one value"));
    }
    for (const std::string& value : values) {
      settings_.push_back({option, value, Cat(place, ": ", option->name)});
    }
    return absl::OkStatus();
  }

  const std::vector<Setting>& settings() const { return settings_; }

 private:
  const std::vector<Option>& options_;
  std::set<const Option*> seen_;
  std::vector<Setting> settings_;
};

}  // namespace

absl::StatusOr<std::vector<Setting>> ParseConfig(std::string_view text, std::string_view name,
                                                 const std::vector<Option>& options) {
  const std::string lines = absl::StrReplaceAll(ToAbsl(text), {{"\r\n", "\n"}, {"\r", "\n"}});
  ConfigParser parser(options);
  size_t number = 0;
  for (const absl::string_view raw_line : absl::StrSplit(lines, '\n')) {
    const std::string place = Cat(name, ":", ++number);
    const std::string_view line = Trim(ToStd(raw_line));
    if (IsBlank(line) || line.starts_with(';')) continue;
    RETURN_IF_ERROR(At(place, parser.AddLine(line, place)));
  }
  return parser.settings();
}

}  // namespace atl::cli
