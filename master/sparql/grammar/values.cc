#include "master/sparql/grammar/values.h"

#include <utility>

#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "master/sparql/grammar/operators.h"
#include "master/sparql/grammar/terms.h"

namespace atl::sparql {
namespace {

std::vector<Variable> ParseVariableList(Context& context) {
  TokenStream& tokens = context.tokens;
  const Scope::Mark start = context.scope.mark();
  std::vector<Variable> variables;
  while (tokens.At(TokenKind::kVariable)) {
    const Token token = tokens.token();
    variables.push_back(ParseVariable(context));
    context.Spend(Resource::kOperands);
    if (context.scope.BoundSince(start, variables.back())) {
      tokens.FailAt(token.offset, Cat("VALUES lists ", QuoteForMessage(token.text), " twice"));
    }
    context.scope.Bind(variables.back());
  }
  context.scope.Forget(start);
  if (!tokens.Accept(")")) tokens.FailExpecting(R"-(a variable or ")")-");
  return variables;
}

Term ParseValue(Context& context) {
  TokenStream& tokens = context.tokens;
  context.Spend(Resource::kValues);
  if (AtIri(tokens)) return IriTerm(ParseIri(context));
  if (AtLiteral(tokens)) return ParseLiteral(context);
  if (!tokens.Accept("UNDEF")) tokens.FailExpecting("an IRI, a literal or UNDEF");
  return {};
}

void ParseRow(Context& context, size_t width, std::vector<Term>& row) {
  TokenStream& tokens = context.tokens;
  const size_t offset = tokens.token().offset;
  if (!tokens.Accept("(")) tokens.FailExpecting(R"(a row in brackets or "}")");
  if (width == 0) context.Spend(Resource::kValues);
  row.reserve(width);
  while (!tokens.Accept(")") && !tokens.failed()) row.push_back(ParseValue(context));
  if (row.size() == width) return;
  tokens.FailAt(offset, Cat("a row needs one value for each variable of VALUES: expected ", width,
                            ", found ", row.size()));
}

}  // namespace

ParsedPattern ParseValues(Context& context) {
  TokenStream& tokens = context.tokens;
  context.Spend(Resource::kGroups);
  ParsedPattern parsed{.tree = {.kind = Pattern::Kind::kValues}};
  Pattern& values = parsed.tree;
  const bool bracketed = tokens.Accept("(");
  values.variables = bracketed ? ParseVariableList(context) : std::vector{ParseVariable(context)};
  tokens.Expect("{");
  while (!tokens.Accept("}") && !tokens.failed()) {
    std::vector<Term>& row = values.rows.emplace_back();
    if (bracketed) {
      ParseRow(context, values.variables.size(), row);
    } else {
      row.push_back(ParseValue(context));
    }
  }
  return parsed;
}

void JoinValues(Context& context, ParsedPattern& pattern, ParsedPattern&& values) {
  for (Variable variable : values.tree.variables) context.scope.Bind(variable);
  Join(context, pattern, std::move(values));
}

}  // namespace atl::sparql
