#include "master/sparql/grammar/quads.h"

#include <utility>

#include "master/sparql/grammar/operators.h"
#include "master/sparql/grammar/terms.h"
#include "master/sparql/text/hints.h"

namespace atl::sparql {
namespace {

// Calls `parse_block` at each run of triples, with the name of the GRAPH around it, if any.
template <typename BlockParser>
void ParseQuads(Context& context, const TemplateRules& rules, const BlockParser& parse_block) {
  TokenStream& tokens = context.tokens;
  if (tokens.At("INTO") || tokens.At("FROM")) {
    tokens.Fail("SPARQL 1.1 names the graph inside the braces: { GRAPH <...> { ... } }");
  }
  tokens.Expect("{");
  parse_block(std::nullopt);
  while (tokens.Accept("GRAPH")) {
    if (rules.is_data && tokens.At(TokenKind::kVariable)) {
      tokens.Fail(ExplainVariableInData(rules.name));
    }
    const std::optional<Node> graph =
        rules.is_data ? Node(IriTerm(ParseIri(context))) : ParseVariableOrIri(context);
    tokens.Expect("{");
    if (tokens.failed()) return;
    parse_block(graph);
    if (tokens.At("GRAPH")) tokens.Fail("a GRAPH cannot stand inside another here");
    if (!tokens.Accept("}")) tokens.FailExpecting(R"(a triple or "}")");
    tokens.Accept(".");
    parse_block(std::nullopt);
  }
  if (!tokens.Accept("}")) tokens.FailExpecting(R"(a triple, GRAPH or "}")");
}

// Each part that equals the one in `previous` shares its text, as those after ";" and "," do.
TermView Keep(const Node& node, const TermView& previous, TextArena& text) {
  const auto keep = [&](std::string_view part, std::string_view previous_part) {
    return part == previous_part ? previous_part : text.Copy(part);
  };
  const Term& term = std::get<Term>(node);
  return {term.kind, keep(term.value, previous.value), keep(term.datatype, previous.datatype),
          keep(term.language, previous.language)};
}

void AddQuads(Context& context, std::vector<TriplePattern>&& triples,
              const std::optional<Node>& graph, std::vector<QuadPattern>& quads) {
  if (graph) context.Spend(Resource::kExpandedBytes, triples.size() * TextBytes(*graph));
  if (context.tokens.failed()) return;
  for (TriplePattern& triple : triples) quads.push_back({std::move(triple), graph});
}

}  // namespace

std::vector<QuadView> ParseQuadData(Context& context, const TemplateRules& rules, TextArena& text) {
  std::vector<QuadView> quads;
  QuadView quad;
  const TripleHandler add = [&](const Node& subject, const Node& predicate, Node&& object) {
    context.Spend(Resource::kExpandedBytes, quad.graph.value.size());
    quad.subject = Keep(subject, quad.subject, text);
    quad.predicate = Keep(predicate, quad.predicate, text);
    quad.object = Keep(object, quad.object, text);
    quads.push_back(quad);
  };
  TermView named_graph;
  ParseQuads(context, rules, [&](const std::optional<Node>& graph) {
    if (graph) named_graph = Keep(*graph, named_graph, text);
    quad.graph = graph ? named_graph : TermView();
    ParseTemplateBlock(context, rules, add);
  });
  return quads;
}

std::vector<QuadPattern> ParseQuadTemplate(Context& context, const TemplateRules& rules,
                                           const std::optional<Node>& with) {
  std::vector<QuadPattern> quads;
  ParseQuads(context, rules, [&](const std::optional<Node>& graph) {
    AddQuads(context, ParseTemplateBlock(context, rules), graph ? graph : with, quads);
  });
  return quads;
}

ParsedPattern ParseDeleteWhereQuads(Context& context, std::vector<QuadPattern>& deleted) {
  const TemplateRules rules{.name = "DELETE WHERE"};
  ParsedPattern pattern;
  context.Spend(Resource::kGroups);
  ParseQuads(context, rules, [&](const std::optional<Node>& graph) {
    std::vector<TriplePattern> triples = ParseTemplateBlock(context, rules);
    ParsedPattern block = TemplateToPattern(context, triples);
    if (graph) {
      context.Spend(Resource::kGroups);
      if (const auto* variable = std::get_if<Variable>(&*graph)) context.scope.Bind(*variable);
      Wrap(context, Pattern::Kind::kGraph, block);
      block.tree.name = *graph;
    }
    Join(context, pattern, std::move(block));
    AddQuads(context, std::move(triples), graph, deleted);
  });
  return pattern;
}

}  // namespace atl::sparql
