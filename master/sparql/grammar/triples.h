#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "master/sparql/grammar/context.h"

namespace atl::sparql {

// Whether the token can begin a subject or an object.
bool AtGraphNode(const TokenStream& tokens);

// Adds a run of triples and paths to `bgp`, and brings their variables into scope. `bgp_number`
// tells this basic graph pattern from the others, which may not share its blank node labels.
void ParseTriplesBlock(Context& context, uint32_t bgp_number, ParsedPattern& bgp);

// Triples in braces, without paths. Their blank nodes are terms, with labels made anew, and their
// variables stay out of scope.
std::vector<TriplePattern> ParseTemplate(Context& context);

// The basic graph pattern that a template also stands for in CONSTRUCT WHERE.
ParsedPattern TemplateToPattern(Context& context, std::span<const TriplePattern> triples);

}  // namespace atl::sparql
