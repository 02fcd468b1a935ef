#pragma once

#include <optional>
#include <vector>

#include "master/sparql/grammar/context.h"
#include "master/sparql/grammar/triples.h"
#include "master/sparql/update.h"

// Triples and GRAPH blocks in braces: https://www.w3.org/TR/sparql11-query/#rQuads
namespace atl::sparql {

// `rules` must be those of data. The terms' text goes to `text`.
std::vector<QuadView> ParseQuadData(Context& context, const TemplateRules& rules, TextArena& text);

// Triples outside any GRAPH are in the graph `with`.
std::vector<QuadPattern> ParseQuadTemplate(Context& context, const TemplateRules& rules,
                                           const std::optional<Node>& with);

// Adds the quads of a DELETE WHERE to `deleted`, and returns the pattern that they also stand for.
ParsedPattern ParseDeleteWhereQuads(Context& context, std::vector<QuadPattern>& deleted);

}  // namespace atl::sparql
