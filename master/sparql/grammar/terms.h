#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "master/sparql/grammar/context.h"

namespace atl::sparql {

// Any number of BASE and PREFIX declarations.
void ParsePrologue(Context& context);

// Declarations that give another parser the same base and prefixes.
std::string WritePrologue(const Prologue& prologue);

// What follows a FROM or a USING.
void ParseDatasetClause(Context& context, std::optional<Dataset>& dataset);

bool AtIri(const TokenStream& tokens);
bool AtLiteral(const TokenStream& tokens);

// An IRI in angle brackets or a prefixed name, made absolute.
std::string ParseIri(Context& context);
Term IriTerm(std::string iri);

// Requires AtLiteral. A number keeps its spelling.
Term ParseLiteral(Context& context);
std::string ParseString(Context& context);

// These bring no variable into scope.
Variable ParseVariable(Context& context);
Node ParseVariableOrIri(Context& context);

// Brings the variable after an AS, written at `offset`, into scope. Fails if it is bound since
// `start`.
void AssignVariable(Context& context, Scope::Mark start, Variable variable, size_t offset);

}  // namespace atl::sparql
