#include "master/sparql/parser.h"

#include <algorithm>
#include <array>
#include <utility>

#include "common/base/status.h"
#include "master/sparql/completion.h"
#include "master/sparql/grammar/context.h"
#include "master/sparql/grammar/patterns.h"
#include "master/sparql/grammar/query_level.h"
#include "master/sparql/grammar/terms.h"
#include "master/sparql/grammar/triples.h"
#include "master/sparql/limits.h"
#include "master/sparql/request.h"

namespace atl::sparql {
namespace {

void ParseDataset(Context& context, Query& query) {
  while (context.tokens.Accept("FROM")) ParseDatasetClause(context, query.dataset);
}

void ParseBody(Context& context, QueryLevel& level, Query& query) {
  ParseDataset(context, query);
  query.pattern = level.ParseModifiers(ParseWhereClause(context)).tree;
}

void ParseSelect(Context& context, Query& query) {
  QueryLevel level(context);
  level.ParseSelectClause();
  ParseBody(context, level, query);
  query.selected = level.selected();
}

void ParseAsk(Context& context, Query& query) {
  query.form = Query::Form::kAsk;
  QueryLevel level(context);
  ParseBody(context, level, query);
}

void ParseConstruct(Context& context, Query& query) {
  query.form = Query::Form::kConstruct;
  QueryLevel level(context);
  if (context.tokens.At("{")) {
    query.construct_template = ParseTemplate(context);
    ParseBody(context, level, query);
    return;
  }
  ParseDataset(context, query);
  if (!context.tokens.Accept("WHERE")) context.tokens.FailExpecting("a template or WHERE");
  query.construct_template = ParseTemplate(context);
  query.pattern = level.ParseModifiers(TemplateToPattern(context, query.construct_template)).tree;
}

void ParseDescribe(Context& context, Query& query) {
  TokenStream& tokens = context.tokens;
  query.form = Query::Form::kDescribe;
  const bool all = tokens.Accept("*");
  if (!all) {
    do {
      query.described.push_back(ParseVariableOrIri(context));
      context.Spend(Resource::kOperands);
    } while (tokens.At(TokenKind::kVariable) || AtIri(tokens));
  }
  ParseDataset(context, query);

  const Scope::Mark start = context.scope.mark();
  QueryLevel level(context);
  const bool has_pattern = tokens.At("WHERE") || tokens.At("{");
  query.pattern =
      level.ParseModifiers(has_pattern ? ParseWhereClause(context) : ParsedPattern()).tree;
  if (!all) return;
  for (Variable variable : context.scope.NamedSince(start)) query.described.emplace_back(variable);
}

void FailAtUnknownForm(TokenStream& tokens) {
  constexpr auto kUpdates = std::to_array<std::string_view>(
      {"INSERT", "DELETE", "WITH", "LOAD", "CLEAR", "CREATE", "DROP", "COPY", "MOVE", "ADD"});
  const auto* update = std::find_if(kUpdates.begin(), kUpdates.end(),
                                    [&](std::string_view word) { return tokens.At(word); });
  if (update != kUpdates.end()) {
    tokens.Fail(Cat(*update, " begins an update, not a query: send it as an update"));
  } else {
    tokens.FailExpecting("SELECT, ASK, CONSTRUCT or DESCRIBE");
  }
}

absl::StatusOr<Query> ParseQueryUnit(Context& context) {
  TokenStream& tokens = context.tokens;
  Query query;
  ParsePrologue(context);
  if (tokens.At("SELECT")) {
    ParseSelect(context, query);
  } else if (tokens.Accept("ASK")) {
    ParseAsk(context, query);
  } else if (tokens.Accept("CONSTRUCT")) {
    ParseConstruct(context, query);
  } else if (tokens.Accept("DESCRIBE")) {
    ParseDescribe(context, query);
  } else {
    FailAtUnknownForm(tokens);
  }
  if (!tokens.At(TokenKind::kEnd)) tokens.FailExpecting("the end of the query");
  RETURN_IF_ERROR(tokens.status());
  CompleteQuery(context, query);
  query.prefixes.assign(context.prologue.prefixes.begin(), context.prologue.prefixes.end());
  return query;
}

}  // namespace

absl::StatusOr<Query> ParseQuery(std::string_view text, std::string_view base) {
  return ParseRequest(text, base, "query", kMaxQueryBytes, ParseQueryUnit);
}

}  // namespace atl::sparql
