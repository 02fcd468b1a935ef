#pragma once

#include <string_view>

#include "absl/status/status.h"
#include "common/rdf/term.h"
#include "common/rdf/write/text_buffer.h"

namespace atl {

// Appends a label of ASCII letters, digits, '_' and '-', which every syntax takes. Other labels are
// respelled so that distinct ones stay distinct.
void AppendBlankLabel(std::string_view label, TextBuffer& out);

// Appends a term as N-Triples writes it, or nothing if it is unbound. Fails for a malformed
// language tag, which the syntax has no way to escape.
absl::Status AppendFullTerm(const TermView& term, TextBuffer& out);

// Like AppendFullTerm, but numbers and booleans go bare where Turtle reads back the same term.
absl::Status AppendShortTerm(const TermView& term, TextBuffer& out);

}  // namespace atl
