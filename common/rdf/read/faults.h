#pragma once

// The rules and messages that the formats share.

#include <cstddef>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/read/document.h"

namespace atl {

// Each relative IRI costs the length of its base, and a base can be made to grow at each directive.
inline constexpr size_t kMaxBaseBytes = 16 << 10;

// How much of a skipped statement's text is reported.
inline constexpr size_t kMaxSkippedTextBytes = 64 << 10;

inline constexpr const char* kDirectiveInGraphCause =
    "a directive cannot stand inside a graph's { }";

// "name:line:column: cause".
std::string PlacedCause(std::string_view name, TextPosition position, std::string_view cause);
absl::Status SyntaxErrorAt(std::string_view name, TextPosition position, std::string_view cause);

std::string NoBaseCause(std::string_view relative_iri);
std::string ForbiddenInIriCause(std::string_view character);
std::string TooLongCause(std::string_view what, size_t limit_bytes);
std::string TooDeepCause(size_t limit);

// "this looks like Turtle: ...", with the flag that reads it.
std::string LooksLike(RdfFormat format);

// Whether an IRI may hold this character where its syntax has a way to write it. Published dumps
// escape the others that IRIREF forbids, such as | and ^.
constexpr bool IsToleratedInIri(char32_t code_point) {
  return code_point > ' ' && code_point != '<' && code_point != '>';
}

}  // namespace atl
