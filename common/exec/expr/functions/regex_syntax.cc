#include "common/exec/expr/functions/regex_syntax.h"

#include <unicode/uchar.h>
#include <unicode/uniset.h>

#include <algorithm>
#include <array>
#include <span>

#include "absl/strings/ascii.h"
#include "common/base/status.h"

namespace atl {
namespace {

struct Range {
  int32_t first;
  int32_t last;
};

constexpr auto kSpaces = std::to_array<Range>({{'\t', '\n'}, {'\r', '\r'}, {' ', ' '}});

// XML's NameStartChar, and what NameChar adds to it.
constexpr auto kNameStarts = std::to_array<Range>({{':', ':'},
                                                   {'A', 'Z'},
                                                   {'_', '_'},
                                                   {'a', 'z'},
                                                   {0xc0, 0xd6},
                                                   {0xd8, 0xf6},
                                                   {0xf8, 0x2ff},
                                                   {0x370, 0x37d},
                                                   {0x37f, 0x1fff},
                                                   {0x200c, 0x200d},
                                                   {0x2070, 0x218f},
                                                   {0x2c00, 0x2fef},
                                                   {0x3001, 0xd7ff},
                                                   {0xf900, 0xfdcf},
                                                   {0xfdf0, 0xfffd},
                                                   {0x10000, 0xeffff}});
constexpr auto kNameParts =
    std::to_array<Range>({{'-', '.'}, {'0', '9'}, {0xb7, 0xb7}, {0x300, 0x36f}, {0x203f, 0x2040}});

bool IsOneOf(char character, std::string_view choices) {
  return choices.find(character) != std::string_view::npos;
}

void AddRanges(std::span<const Range> ranges, icu::UnicodeSet& set) {
  for (const Range& range : ranges) set.add(range.first, range.last);
}

// The set, or all that is not in it, as the inside of a class.
std::string Members(icu::UnicodeSet& set, bool complement) {
  if (complement) set.complement();
  set.remove(0xd800, 0xdfff);  // PCRE2 refuses surrogates.
  std::string members;
  for (int32_t i = 0; i < set.getRangeCount(); ++i) {
    members +=
        Cat("\\x{", absl::Hex(set.getRangeStart(i)), "}-\\x{", absl::Hex(set.getRangeEnd(i)), "}");
  }
  return members;
}

class Translator {
 public:
  explicit Translator(std::string_view pattern) : rest_(pattern) {}

  std::optional<std::string> Translate(bool leave_dots) {
    while (valid_ && !rest_.empty()) {
      const char next = Next();
      if (next == '\\') {
        Escape();
      } else if (next == '[') {
        Class();
      } else if (next == '.' && !leave_dots) {
        out_ += "[^\\n\\r]";
      } else {
        if (next == '(' && rest_.starts_with('*')) valid_ = false;  // One of PCRE2's own commands.
        if (next == '(' && !rest_.starts_with('?')) ++groups_;
        if (next == '(' && SetsDotFlag()) leave_dots = true;
        out_ += next;
      }
    }
    return valid_ ? std::optional(std::move(out_)) : std::nullopt;
  }

 private:
  char Next() {
    if (rest_.empty()) {
      valid_ = false;
      return '\0';
    }
    const char next = rest_.front();
    rest_.remove_prefix(1);
    return next;
  }

  bool Take(std::string_view expected) {
    if (!rest_.starts_with(expected)) return false;
    rest_.remove_prefix(expected.size());
    return true;
  }

  // Whether a group starts like "(?s)".
  bool SetsDotFlag() const {
    const size_t place = rest_.find_first_not_of("?imx");
    return rest_.starts_with('?') && place < rest_.size() && rest_[place] == 's';
  }

  static bool NamesSet(char letter) { return IsOneOf(absl::ascii_tolower(letter), "cdipsw"); }

  void Escape() {
    const char letter = Next();
    if (NamesSet(letter)) {
      out_ += Cat(absl::ascii_isupper(letter) ? "[^" : "[",
                  NamedSet(absl::ascii_tolower(letter), /*complement=*/false), "]");
    } else if (letter >= '1' && letter <= '9') {
      BackReference(letter - '0');
    } else {
      out_ += SingleEscape(letter, "nrtfxbBAzZ");
    }
  }

  std::string SingleEscape(char letter, std::string_view letters) {
    if (!absl::ascii_ispunct(letter) && letter != ' ' && !IsOneOf(letter, letters)) valid_ = false;
    std::string escape = {'\\', letter};
    if (letter == 'x' && Take("{")) escape += Cat("{", UpToBrace(), "}");
    return escape;
  }

  std::string UpToBrace() {
    std::string name;
    while (valid_ && !Take("}")) name += Next();
    const auto is_plain = [](char part) { return absl::ascii_isalnum(part) || part == '-'; };
    if (!std::ranges::all_of(name, is_plain)) valid_ = false;
    return name;
  }

  void BackReference(size_t group) {
    while (!rest_.empty() && absl::ascii_isdigit(rest_[0]) &&
           group * 10 + (rest_[0] - '0') <= groups_) {
      group = group * 10 + (Next() - '0');
    }
    if (group > groups_) valid_ = false;
    out_ += Cat("\\g{", group, "}");
  }

  // The inside of a class for the escape with this lower-case letter.
  std::string NamedSet(char letter, bool complement) {
    if (letter == 'd') return complement ? "\\P{Nd}" : "\\p{Nd}";
    if (letter == 'w') return complement ? R"(\p{P}\p{Z}\p{C})" : R"(\p{L}\p{M}\p{N}\p{S})";
    if (letter == 'p') return Property(complement);
    icu::UnicodeSet set;
    AddRanges(letter == 's' ? std::span<const Range>(kSpaces) : kNameStarts, set);
    if (letter == 'c') AddRanges(kNameParts, set);
    return Members(set, complement);
  }

  // A category, which PCRE2 knows, or a block, which it does not.
  std::string Property(bool complement) {
    if (!Take("{")) valid_ = false;
    const std::string name = UpToBrace();
    if (!name.starts_with("Is")) return Cat(complement ? "\\P{" : "\\p{", name, "}");
    const int32_t block = u_getPropertyValueEnum(UCHAR_BLOCK, name.c_str() + 2);
    icu::UnicodeSet set;
    UErrorCode fault = U_ZERO_ERROR;
    if (block != UCHAR_INVALID_CODE) set.applyIntPropertyValue(UCHAR_BLOCK, block, fault);
    std::string members = Members(set, complement);
    if (block == UCHAR_INVALID_CODE || U_FAILURE(fault) != 0 || members.empty()) valid_ = false;
    return members;
  }

  // [a-[b-[c]]] becomes (?:[a](?<!(?:[b](?<![c])))): each class looks back at what it matched.
  void Class() {
    size_t depth = 0;
    while (true) {
      const std::string group = ClassGroup();
      if (!valid_ || !Take("-[")) {
        out_ += group;
        break;
      }
      out_ += Cat("(?:", group, "(?<!");
      ++depth;
    }
    for (size_t i = 0; i <= depth; ++i) {
      if (!Take("]")) valid_ = false;
    }
    out_.append(depth * 2, ')');
  }

  std::string ClassGroup() {
    const bool negated = Take("^");
    std::string members;
    bool after_set = false;
    while (valid_ && !rest_.starts_with(']') && !rest_.starts_with("-[")) {
      const char next = Next();
      const bool before_set = rest_.size() > 1 && rest_[0] == '\\' && NamesSet(rest_[1]);
      const bool makes_range = next == '-' && !after_set && !before_set;
      after_set = false;
      if (next == '\\') {
        const char letter = Next();
        after_set = NamesSet(letter);
        members += after_set ? NamedSet(absl::ascii_tolower(letter), absl::ascii_isupper(letter))
                             : SingleEscape(letter, "nrtfx");
      } else {
        if (next == '[') valid_ = false;
        if (absl::ascii_ispunct(next) && !makes_range) members += '\\';
        members += next;
      }
    }
    if (members.empty()) valid_ = false;
    return Cat(negated ? "[^" : "[", members, "]");
  }

  std::string_view rest_;
  std::string out_;
  size_t groups_ = 0;
  bool valid_ = true;
};

}  // namespace

std::optional<std::string> TranslateRegex(std::string_view pattern, bool dot_matches_all) {
  return Translator(pattern).Translate(dot_matches_all);
}

std::string RemoveRegexSpace(std::string_view pattern) {
  std::string kept;
  size_t depth = 0;
  bool escaped = false;
  for (const char next : pattern) {
    if (depth == 0 && IsOneOf(next, " \t\n\r")) continue;
    kept += next;
    if (!escaped && next == '[') ++depth;
    if (!escaped && next == ']' && depth > 0) --depth;
    escaped = !escaped && next == '\\';
  }
  return kept;
}

}  // namespace atl
