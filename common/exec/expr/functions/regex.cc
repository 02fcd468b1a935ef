#include "common/exec/expr/functions/regex.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include <algorithm>
#include <array>
#include <limits>
#include <optional>
#include <string>

#include "common/base/status.h"
#include "common/exec/expr/functions/regex_syntax.h"
#include "common/rdf/read/characters.h"

namespace atl {
namespace {

// PCRE2 cannot be interrupted, and counts steps anew at each place where it tries a match. So that
// a cancelled query stops soon, one call tries either many places with few steps each, or one place
// with all its steps. A step can run over the whole text, so a long text gets fewer places.
constexpr uint64_t kQuickSteps = 20'000;

size_t QuickPlaces(size_t text_bytes) {
  return text_bytes < (64 << 10) ? 4096 : std::max<size_t>((256 << 20) / text_bytes, 64);
}

// Far more than PCRE2 can compile, and so a bound on the time to translate a pattern.
constexpr size_t kLongestPattern = 1 << 20;

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

PCRE2_SPTR Units(std::string_view text) {
  return reinterpret_cast<PCRE2_SPTR>(text.empty() ? "" : text.data());
}

absl::Status PastLimit(std::string_view pattern, int code) {
  std::array<PCRE2_UCHAR, 256> message{};
  pcre2_get_error_message(code, message.data(), message.size());
  return absl::ResourceExhaustedError(
      Cat("the regular expression ", QuoteForMessage(pattern), " is too costly (",
          reinterpret_cast<const char*>(message.data()), "): simplify it"));
}

bool IsCompileLimit(int code) {
  return code == PCRE2_ERROR_PATTERN_TOO_LARGE || code == PCRE2_ERROR_PATTERN_TOO_COMPLICATED ||
         code == PCRE2_ERROR_PARENTHESES_NEST_TOO_DEEP || code == PCRE2_ERROR_QUANTIFIER_TOO_BIG ||
         code == PCRE2_ERROR_TOO_MANY_CAPTURES || code == PCRE2_ERROR_HEAP_FAILED ||
         code == PCRE2_ERROR_LOOKBEHIND_TOO_COMPLICATED;
}

// A leading ".*" does not change whether there is a match, but makes a mismatch quadratic.
std::string_view WithoutLeadingWildcard(std::string_view pattern) {
  if (!pattern.starts_with(".*")) return pattern;
  const std::string_view rest = pattern.substr(pattern.starts_with(".*?") ? 3 : 2);
  return rest.find_first_of("?*+{") == 0 ? pattern : rest;
}

class Pcre2Regex final : public Regex {
 public:
  Pcre2Regex(std::string_view pattern, pcre2_code* code)
      : pattern_(pattern),
        code_(code, pcre2_code_free),
        match_(pcre2_match_data_create_from_pattern(code, nullptr), pcre2_match_data_free),
        context_(pcre2_match_context_create(nullptr), pcre2_match_context_free),
        // Where machine code is not allowed, PCRE2 interprets the pattern.
        compiled_(pcre2_jit_compile(code, PCRE2_JIT_COMPLETE) == 0) {
    pcre2_set_heap_limit(context_.get(), kRegexStackBytes >> 10);
  }

  bool Find(std::string_view text, size_t from, Scratch& scratch) override {
    text_ = text;
    size_t slow_until = 0;
    while (true) {
      const bool quick = from >= slow_until;
      const size_t last = quick ? from + QuickPlaces(text.size()) : from;
      const int result =
          Match(from, last, quick ? kQuickSteps : kRegexStepLimit + 16 * text.size());
      if (result >= 0) return true;
      if (result == PCRE2_ERROR_MATCHLIMIT && quick) {
        slow_until = last + 1;
        continue;
      }
      if (result != PCRE2_ERROR_NOMATCH) scratch.Fail(PastLimit(pattern_, result));
      if (last >= text.size() || !scratch.Running()) return false;
      from = NextCodePoint(text, last);
    }
  }

  std::string_view Group(size_t group) const override {
    const PCRE2_SIZE* bounds = pcre2_get_ovector_pointer(match_.get());
    if (group > groups() || bounds[2 * group] == PCRE2_UNSET) return {};
    return text_.substr(bounds[2 * group], bounds[2 * group + 1] - bounds[2 * group]);
  }

  size_t groups() const override { return pcre2_get_ovector_count(match_.get()) - 1; }

 private:
  // Tries the places from `from` to `last`.
  int Match(size_t from, size_t last, uint64_t steps) {
    pcre2_set_offset_limit(context_.get(), last < text_.size() ? last : PCRE2_UNSET);
    pcre2_set_match_limit(context_.get(),
                          std::min<uint64_t>(steps, std::numeric_limits<uint32_t>::max()));
    const int result = (compiled_ ? pcre2_jit_match : pcre2_match)(
        code_.get(), Units(text_), text_.size(), from, PCRE2_NO_UTF_CHECK, match_.get(),
        context_.get());
    if (result != PCRE2_ERROR_JIT_STACKLIMIT || stack_ != nullptr) return result;
    // Most patterns never outgrow the 32 KB that PCRE2 takes from the thread's stack.
    stack_.reset(pcre2_jit_stack_create(64 << 10, kRegexStackBytes, nullptr));
    if (stack_ == nullptr) return result;
    pcre2_jit_stack_assign(context_.get(), nullptr, stack_.get());
    return Match(from, last, steps);
  }

  std::string pattern_;
  Owned<pcre2_code> code_;
  Owned<pcre2_match_data> match_;
  Owned<pcre2_match_context> context_;
  Owned<pcre2_jit_stack> stack_{nullptr, pcre2_jit_stack_free};
  bool compiled_;
  std::string_view text_;
};

}  // namespace

std::unique_ptr<Regex> Regex::Compile(std::string_view pattern, std::string_view flags, Use use,
                                      Scratch& scratch) {
  if (flags.find_first_not_of("smixq") != std::string_view::npos) return nullptr;
  if (pattern.size() > kLongestPattern) {
    scratch.Fail(PastLimit(pattern, PCRE2_ERROR_PATTERN_TOO_LARGE));
    return nullptr;
  }
  const auto has = [flags](char flag) { return flags.find(flag) != std::string_view::npos; };
  uint32_t options = PCRE2_UTF | PCRE2_USE_OFFSET_LIMIT | (has('i') ? PCRE2_CASELESS : 0);
  std::optional<std::string> source(pattern);
  if (has('q')) {
    options |= PCRE2_LITERAL;
  } else {
    options |= PCRE2_UCP | PCRE2_DOLLAR_ENDONLY | PCRE2_MATCH_UNSET_BACKREF |
               (has('s') ? PCRE2_DOTALL : 0) | (has('m') ? PCRE2_MULTILINE : 0);
    if (has('x')) source = RemoveRegexSpace(pattern);
    source =
        TranslateRegex(use == Use::kTest ? WithoutLeadingWildcard(*source) : *source, has('s'));
    if (!source) return nullptr;
  }
  int fault = 0;
  PCRE2_SIZE place = 0;
  pcre2_code* code =
      pcre2_compile(Units(*source), source->size(), options, &fault, &place, nullptr);
  if (code != nullptr) return std::make_unique<Pcre2Regex>(pattern, code);
  if (IsCompileLimit(fault)) scratch.Fail(PastLimit(pattern, fault));
  return nullptr;
}

}  // namespace atl
