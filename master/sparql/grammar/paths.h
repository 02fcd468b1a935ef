#pragma once

#include <string>

#include "master/sparql/grammar/context.h"

namespace atl::sparql {

// An IRI, or "a".
bool AtLink(const TokenStream& tokens);
std::string ParseLink(Context& context);

// Whether the token begins a path that is more than a link, or makes the link before it one.
bool IsPathPrefix(const Token& token);
bool IsPathSuffix(const Token& token);

// https://www.w3.org/TR/sparql11-query/#sparqlTranslatePathExpressions
ParsedPath ParsePath(Context& context);

}  // namespace atl::sparql
