#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "common/rdf/read/text/chunk.h"

namespace atl {

// Each finds where to cut a text that starts between statements and goes on past its last byte: the
// length of the whole statements in it, which may be 0. No cut falls within a CRLF.

size_t WholeLinesLength(std::string_view text);

// For Turtle and TriG. Appends the directives before the cut to `directives`, and moves
// `open_graph` on to the cut. `offset` is that of `text` in the document.
//
// This is the part of reading that is serial, so it checks nothing. It is right up to the first
// syntax error, and what it does after that does not matter.
size_t WholeStatementsLength(std::string_view text, uint64_t offset, std::string& directives,
                             Excerpt& open_graph);

}  // namespace atl
