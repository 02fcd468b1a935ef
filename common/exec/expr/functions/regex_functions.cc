// REGEX and REPLACE.

#include <algorithm>
#include <memory>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "common/exec/expr/functions/function.h"
#include "common/exec/expr/functions/regex.h"

namespace atl {
namespace {

// The patterns that one call in a query has met.
class RegexCache {
 public:
  explicit RegexCache(Regex::Use use) : use_(use) {}

  // Null if they are invalid. To REPLACE, so is a pattern that matches the empty string.
  Regex* Get(const Value& pattern, const Value& flags, Scratch& scratch) {
    if (pattern.type != ValueType::kString || flags.type != ValueType::kString) return nullptr;
    if (!regexes_.empty() && pattern.text == key_.first && flags.text == key_.second) return last_;
    if (regexes_.size() >= kCapacity) regexes_.clear();
    key_.first = pattern.text;
    key_.second = flags.text;
    const auto [entry, is_new] = regexes_.try_emplace(key_);
    std::unique_ptr<Regex>& regex = entry->second;
    if (is_new) {
      regex = Regex::Compile(pattern.text, flags.text, use_, scratch);
      if (regex != nullptr && use_ == Regex::Use::kLocate && regex->Find({}, 0, scratch)) {
        regex.reset();
      }
    }
    last_ = regex.get();
    if (scratch.status().ok()) return last_;
    regexes_.clear();  // A pattern that fails must fail again, and not pass for invalid.
    return nullptr;
  }

 private:
  static constexpr size_t kCapacity = 256;
  using Key = std::pair<std::string, std::string>;

  Regex::Use use_;
  absl::flat_hash_map<Key, std::unique_ptr<Regex>> regexes_;
  Key key_;
  Regex* last_ = nullptr;  // The entry for key_, if there are any.
};

const Value& FlagsAt(Arguments arguments, size_t index) {
  static const Value kNoFlags = Value::String({});
  return index < arguments.size() ? arguments[index] : kNoFlags;
}

class Replacer {
 public:
  Value Replace(Arguments arguments, Scratch& scratch) {
    const Value& source = arguments[0];
    const Value& flags = FlagsAt(arguments, 3);
    if (!source.is_text() || arguments[2].type != ValueType::kString) return {};
    Regex* regex = regexes_.Get(arguments[1], flags, scratch);
    if (regex == nullptr) return {};
    if (flags.text.find('q') != std::string_view::npos) {
      pieces_ = {{arguments[2].text}};
    } else if (!ParseReplacement(arguments[2].text, regex->groups())) {
      return {};
    }
    return Value::String(ReplaceAll(*regex, source.text, scratch), source.annotation);
  }

 private:
  // Text, or else the number of a group.
  struct Piece {
    std::string_view text;
    std::optional<size_t> group;
  };

  bool ParseReplacement(std::string_view rest, size_t groups) {
    pieces_.clear();
    while (!rest.empty()) {
      size_t length = 2;
      if (rest[0] == '\\') {
        if (!rest.starts_with("\\\\") && !rest.starts_with("\\$")) return false;
        pieces_.push_back({rest.substr(1, 1)});
      } else if (rest[0] == '$') {
        if (rest.size() < 2 || !absl::ascii_isdigit(rest[1])) return false;
        size_t group = rest[1] - '0';
        for (; length < rest.size() && absl::ascii_isdigit(rest[length]); ++length) {
          const size_t longer = group * 10 + (rest[length] - '0');
          if (longer > std::max<size_t>(groups, 9)) break;
          group = longer;
        }
        pieces_.push_back({.group = group});
      } else {
        length = std::min(rest.find_first_of("\\$"), rest.size());
        pieces_.push_back({rest.substr(0, length)});
      }
      rest.remove_prefix(length);
    }
    return true;
  }

  std::string_view ReplaceAll(Regex& regex, std::string_view text, Scratch& scratch) {
    std::string result;
    size_t copied = 0;
    size_t from = 0;
    while (from <= text.size() && scratch.Running() && regex.Find(text, from, scratch)) {
      const std::string_view match = regex.Group(0);
      const size_t start = match.data() - text.data();
      result.append(text.substr(copied, start - copied));
      for (const Piece& piece : pieces_) {
        const std::string_view added = piece.group ? regex.Group(*piece.group) : piece.text;
        if (!scratch.Admits(result.size() + added.size())) return {};
        result.append(added);
      }
      from = copied = start + match.size();
      // An extension such as \b can match nothing, and would match there for ever.
      if (match.empty()) from = NextCodePoint(text, from);
    }
    return from == 0 ? text : scratch.Copy(result.append(text.substr(copied)));
  }

  RegexCache regexes_{Regex::Use::kLocate};
  std::vector<Piece> pieces_;
};

}  // namespace

ScalarFunction MakeRegexFunction(Function function) {
  if (function == Function::kReplace) {
    return [replacer = std::make_shared<Replacer>()](Arguments arguments, Scratch& scratch) {
      return replacer->Replace(arguments, scratch);
    };
  }
  if (function != Function::kRegex) return {};
  return [regexes = std::make_shared<RegexCache>(Regex::Use::kTest)](Arguments arguments,
                                                                     Scratch& scratch) {
    if (!arguments[0].is_text()) return Value();
    Regex* regex = regexes->Get(arguments[1], FlagsAt(arguments, 2), scratch);
    return regex != nullptr ? Value::Boolean(regex->Find(arguments[0].text, 0, scratch)) : Value();
  };
}

}  // namespace atl
