#pragma once

// The characters and tokens that Turtle and SPARQL share, under their grammars' names
// (https://www.w3.org/TR/turtle/#sec-grammar-grammar). Each function looks at the start of `text`.

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "common/base/utf8.h"

namespace atl {

bool IsPnCharsBase(char32_t code_point);
bool IsPnCharsU(char32_t code_point);
bool IsPnChars(char32_t code_point);

constexpr bool IsForbiddenInIri(char32_t code_point) {
  return code_point <= ' ' || code_point == '<' || code_point == '>' || code_point == '"' ||
         code_point == '{' || code_point == '}' || code_point == '|' || code_point == '^' ||
         code_point == '`' || code_point == '\\';
}

// UCHAR: \uXXXX or \UXXXXXXXX. Two that form a surrogate pair, as Java programs write them, are one
// code point; a lone surrogate is refused.
CodePoint DecodeCodePointEscape(std::string_view text);

// ECHAR or UCHAR.
CodePoint DecodeStringEscape(std::string_view text);

// The length of the longest token of each kind, or 0 if there is none.
size_t PrefixLength(std::string_view text);       // PN_PREFIX.
size_t LocalNameLength(std::string_view text);    // PN_LOCAL.
size_t BlankLabelLength(std::string_view text);   // BLANK_NODE_LABEL, past its "_:".
size_t LanguageTagLength(std::string_view text);  // LANGTAG, past its "@".

// Appends a PN_LOCAL without its backslashes.
void AppendLocalName(std::string_view local_name, std::string& out);

struct NumberToken {
  size_t size = 0;            // 0 if there is no number.
  std::string_view datatype;  // xsd:integer, xsd:decimal or xsd:double.
};

// INTEGER, DECIMAL or DOUBLE, with its sign if it has one.
NumberToken ScanNumber(std::string_view text);

// Both count from 1. Columns are in characters. LF, CRLF and CR each end a line.
struct TextPosition {
  uint64_t line = 1;
  uint64_t column = 1;
};

// The position just past `text`, which starts at `start`.
TextPosition PositionAfter(std::string_view text, TextPosition start = {});

// The start of `text` in quotes, for a message: one short line, with no control character and no
// byte that is not UTF-8.
std::string QuoteForMessage(std::string_view text);

}  // namespace atl
