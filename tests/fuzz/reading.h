#pragma once

#include <string_view>

#include "common/rdf/read/document.h"

namespace atl::fuzz {

// Reads a document in several ways, and requires that:
//
// - chunks, threads and the size of the source's pieces change nothing;
// - skipping changes nothing in a valid document;
// - what was read comes back the same from N-Quads.
void RequireConsistentReads(const DocumentInfo& info, std::string_view bytes);

}  // namespace atl::fuzz
