#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "common/rdf/read/text/chunk.h"

namespace atl {

inline bool IsTurtleSpace(char byte) {
  return byte == ' ' || byte == '\n' || byte == '\t' || byte == '\r';
}

// The length of a name, a number or a language tag; else 1.
size_t TurtleTokenLength(std::string_view text);

// The start of a text that goes on past its last byte, without a name or number that may too.
std::string_view WholeTokens(std::string_view text);

// Each of the next two finds where to cut a text that starts between statements and goes on past
// its last byte: the length of the whole statements in it, which may be 0. No cut falls within a
// CRLF.

size_t WholeLinesLength(std::string_view text);

// For Turtle and TriG. Appends the directives before the cut to `directives`, and moves
// `open_graph` on to the cut. `offset` is that of `text` in the document.
//
// This is the part of reading that is serial, so it checks nothing. It is right up to the first
// syntax error, and what it does after that does not matter.
size_t WholeStatementsLength(std::string_view text, uint64_t offset,
                             std::vector<std::string>& directives, Excerpt& open_graph);

}  // namespace atl
