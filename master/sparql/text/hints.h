#pragma once

#include <string>
#include <string_view>

#include "master/sparql/text/lexer.h"

// The causes of syntax errors, with advice for the mistakes that people often make.
namespace atl::sparql {

// Why `token`, a part of `text`, cannot stand where the grammar has `expected`.
std::string ExplainUnexpected(std::string_view text, const Token& token, std::string_view expected);

// `prefix` has no colon.
std::string ExplainUndeclaredPrefix(std::string_view prefix);

// `operation` is "INSERT DATA" or "DELETE DATA".
std::string ExplainVariableInData(std::string_view operation);

}  // namespace atl::sparql
