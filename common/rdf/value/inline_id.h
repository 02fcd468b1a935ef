#pragma once

#include <optional>

#include "common/base/arena.h"
#include "common/rdf/term.h"
#include "common/rdf/term_id.h"

namespace atl {

// The ID of a literal that needs no dictionary entry: a boolean, integer, decimal, date, dateTime
// or time, in its canonical spelling and within the code's range.
std::optional<TermId> EncodeInline(const TermView& term);

// The inverse of EncodeInline. Requires IsInline(id).
TermView DecodeInline(TermId id, TextArena& arena);

}  // namespace atl
