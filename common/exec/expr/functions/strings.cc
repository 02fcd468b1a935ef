// The functions on strings (https://www.w3.org/TR/sparql11-query/#func-strings).

#include <unicode/casemap.h>

#include <algorithm>
#include <cstring>
#include <limits>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "common/base/status.h"
#include "common/exec/expr/functions/function.h"

namespace atl {
namespace {

constexpr bool StartsCodePoint(char byte) { return (byte & 0xc0) != 0x80; }

bool SameLanguage(std::string_view left, std::string_view right) {
  return absl::EqualsIgnoreCase(ToAbsl(left), ToAbsl(right));
}

bool AreCompatible(const Value& text, const Value& part) {
  return text.is_text() && part.is_text() &&
         (part.annotation.empty() || SameLanguage(text.annotation, part.annotation));
}

// Unlike string_view::find, memmem takes linear time on any input.
size_t Find(std::string_view text, std::string_view part) {
  if (part.empty()) return 0;
  if (text.empty()) return std::string_view::npos;
  const void* found = memmem(text.data(), text.size(), part.data(), part.size());
  return found == nullptr ? std::string_view::npos : static_cast<const char*>(found) - text.data();
}

// The bytes of the first `count` code points, or of all if there are fewer.
size_t BytesOfCodePoints(std::string_view text, double count) {
  if (count >= static_cast<double>(text.size())) return text.size();
  auto left = static_cast<size_t>(count);
  for (size_t i = 0; i < text.size(); ++i) {
    if (StartsCodePoint(text[i]) && left-- == 0) return i;
  }
  return text.size();
}

Value StrLen(Arguments arguments, Scratch&) {
  if (!arguments[0].is_text()) return {};
  return Value::Integer(std::ranges::count_if(arguments[0].text, StartsCodePoint));
}

Value Substr(Arguments arguments, Scratch&) {
  const Value& source = arguments[0];
  const bool has_length = arguments.size() == 3;
  if (!source.is_text() || !arguments[1].is_number()) return {};
  if (has_length && !arguments[2].is_number()) return {};
  const double start = RoundHalfUp(arguments[1].Promoted(ValueType::kDouble));
  const double end = has_length ? start + RoundHalfUp(arguments[2].Promoted(ValueType::kDouble))
                                : std::numeric_limits<double>::infinity();
  const double first = std::max(start, 1.0);
  if (!(first < end)) return Value::String({}, source.annotation);  // Either may be NaN.
  const std::string_view rest = source.text.substr(BytesOfCodePoints(source.text, first - 1));
  return Value::String(rest.substr(0, BytesOfCodePoints(rest, end - first)), source.annotation);
}

// Unicode's full mappings, for no language in particular. They make text three times as long at
// most.
std::string_view MapUnicodeCase(bool upper, std::string_view text, Scratch& scratch) {
  if (!scratch.Admits(text.size() * 3)) return {};
  std::string mapped(text.size() * 3, '\0');
  UErrorCode fault = U_ZERO_ERROR;
  const auto source_size = static_cast<int32_t>(text.size());
  const auto room = static_cast<int32_t>(mapped.size());
  const int32_t size = upper ? icu::CaseMap::utf8ToUpper("", 0, text.data(), source_size,
                                                         mapped.data(), room, nullptr, fault)
                             : icu::CaseMap::utf8ToLower("", 0, text.data(), source_size,
                                                         mapped.data(), room, nullptr, fault);
  if (U_FAILURE(fault) != 0) {
    scratch.Fail(absl::InternalError(Cat("ICU cannot change case: ", u_errorName(fault))));
    return {};
  }
  return scratch.Copy({mapped.data(), static_cast<size_t>(size)});
}

template <bool kUpper>
Value MapCase(Arguments arguments, Scratch& scratch) {
  const Value& source = arguments[0];
  if (!source.is_text() || !scratch.Admits(source.text.size())) return {};
  if (!std::ranges::all_of(source.text, [](char byte) { return absl::ascii_isascii(byte); })) {
    return Value::String(MapUnicodeCase(kUpper, source.text, scratch), source.annotation);
  }
  char* const mapped = scratch.arena().Allocate(source.text.size());
  std::ranges::transform(source.text, mapped, [](char byte) {
    return kUpper ? absl::ascii_toupper(byte) : absl::ascii_tolower(byte);
  });
  return Value::String({mapped, source.text.size()}, source.annotation);
}

template <Function kFunction>
Value Search(Arguments arguments, Scratch&) {
  if (!AreCompatible(arguments[0], arguments[1])) return {};
  const std::string_view text = arguments[0].text;
  const std::string_view part = arguments[1].text;
  if (kFunction == Function::kStrStarts) return Value::Boolean(text.starts_with(part));
  if (kFunction == Function::kStrEnds) return Value::Boolean(text.ends_with(part));
  const size_t place = Find(text, part);
  if (kFunction == Function::kContains) return Value::Boolean(place != std::string_view::npos);
  if (place == std::string_view::npos) return Value::String({});
  return Value::String(
      kFunction == Function::kStrBefore ? text.substr(0, place) : text.substr(place + part.size()),
      arguments[0].annotation);
}

Value EncodeForUri(Arguments arguments, Scratch& scratch) {
  constexpr std::string_view kHexDigits = "0123456789ABCDEF";
  const auto is_escaped = [](char byte) {
    return !absl::ascii_isalnum(byte) && byte != '-' && byte != '_' && byte != '.' && byte != '~';
  };
  if (!arguments[0].is_text()) return {};
  const std::string_view text = arguments[0].text;
  const size_t size = text.size() + 2 * std::ranges::count_if(text, is_escaped);
  if (!scratch.Admits(size)) return {};
  char* const encoded = scratch.arena().Allocate(size);
  char* out = encoded;
  for (const char byte : text) {
    if (is_escaped(byte)) {
      *out++ = '%';
      *out++ = kHexDigits[byte >> 4 & 15];
      *out++ = kHexDigits[byte & 15];
    } else {
      *out++ = byte;
    }
  }
  return Value::String({encoded, size});
}

Value Concat(Arguments arguments, Scratch& scratch) {
  size_t size = 0;
  std::string_view language = arguments.size() > 0 ? arguments[0].annotation : std::string_view();
  for (size_t i = 0; i < arguments.size(); ++i) {
    if (!arguments[i].is_text()) return {};
    if (!SameLanguage(language, arguments[i].annotation)) language = {};
    size += arguments[i].text.size();
  }
  if (!scratch.Admits(size)) return {};
  char* const joined = scratch.arena().Allocate(size);
  char* out = joined;
  for (size_t i = 0; i < arguments.size(); ++i) out = std::ranges::copy(arguments[i].text, out).out;
  return Value::String({joined, size}, language);
}

// Basic filtering, by RFC 4647, section 3.3.1.
Value LangMatches(Arguments arguments, Scratch&) {
  if (arguments[0].type != ValueType::kString || arguments[1].type != ValueType::kString) return {};
  const std::string_view tag = arguments[0].text;
  const std::string_view range = arguments[1].text;
  if (range == "*") return Value::Boolean(!tag.empty());
  return Value::Boolean(SameLanguage(tag.substr(0, range.size()), range) &&
                        (tag.size() == range.size() || tag[range.size()] == '-'));
}

}  // namespace

ScalarFunction MakeStringFunction(Function function) {
  switch (function) {
    case Function::kStrLen:
      return StrLen;
    case Function::kSubstr:
      return Substr;
    case Function::kUcase:
      return MapCase<true>;
    case Function::kLcase:
      return MapCase<false>;
    case Function::kStrStarts:
      return Search<Function::kStrStarts>;
    case Function::kStrEnds:
      return Search<Function::kStrEnds>;
    case Function::kContains:
      return Search<Function::kContains>;
    case Function::kStrBefore:
      return Search<Function::kStrBefore>;
    case Function::kStrAfter:
      return Search<Function::kStrAfter>;
    case Function::kEncodeForUri:
      return EncodeForUri;
    case Function::kConcat:
      return Concat;
    case Function::kLangMatches:
      return LangMatches;
    default:
      return {};
  }
}

}  // namespace atl
