#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "common/rdf/read/text/chunk.h"

namespace atl {

struct TextToScan {
  std::string_view text;  // It starts between statements.
  uint64_t offset = 0;    // In the document.
  bool last = false;      // Whether the document ends with it.
  Dialect dialect;
};

// WholeStatementsLength for a document whose faults are skipped: it also appends the place of each
// statement, and stays right after a fault. The places never depend on where the text was cut.
//
// A valid statement ends where the grammar says. One with a fault ends at the first of:
//
// - a dot outside strings, IRIs, comments and braces, unless nothing that starts a statement
//   follows it;
// - a line that starts with a directive;
// - a line that is indented no deeper than the statement, and cannot continue it.
//
// A short string that is still open at the end of its line goes on to the next quotation mark if
// that looks like a closing one, and else ends there. In doubt, more is skipped, so that text from
// inside a string is not taken for statements.
size_t FindStatements(const TextToScan& input, std::vector<StatementPlace>& places,
                      std::vector<std::string>& directives, Excerpt& open_graph);

}  // namespace atl
