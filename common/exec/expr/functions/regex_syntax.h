#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace atl {

// Rewrites an XPath pattern (https://www.w3.org/TR/xpath-functions-31/#regex-syntax) for PCRE2, or
// gives nothing if it is invalid. PCRE2 finds the remaining faults. Look-around, inline flags and
// \b, \B, \A, \z, \Z, \f and \x pass through as extensions.
std::optional<std::string> TranslateRegex(std::string_view pattern, bool dot_matches_all);

// What the flag "x" does: it removes white space, except within a character class.
std::string RemoveRegexSpace(std::string_view pattern);

}  // namespace atl
