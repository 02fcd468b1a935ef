#include "master/sparql/grammar/patterns.h"

#include <utility>

#include "master/sparql/grammar/expressions.h"
#include "master/sparql/grammar/operators.h"
#include "master/sparql/grammar/query_level.h"
#include "master/sparql/grammar/terms.h"
#include "master/sparql/grammar/triples.h"
#include "master/sparql/grammar/values.h"

namespace atl::sparql {
namespace {

// Translates one group into `pattern`, but for its own filters, which OPTIONAL needs apart.
class GroupParser {
 public:
  GroupParser(Context& context, ParsedPattern& pattern)
      : context_(context),
        tokens_(context.tokens),
        start_(context.scope.mark()),
        pattern_(pattern) {}

  Conditions Parse() && {
    const Nesting nesting(context_);
    context_.Spend(Resource::kGroups);
    tokens_.Expect("{");
    if (tokens_.At("SELECT")) {
      ParseSubquery(context_, pattern_);
    } else {
      ParseTriplesAndFilters();
      while (!tokens_.At("}") && !tokens_.failed()) {
        (this->*FindElementParser())();
        tokens_.Accept(".");
        ParseTriplesAndFilters();
      }
    }
    tokens_.Expect("}");
    return std::move(filters_);
  }

 private:
  using ElementParser = void (GroupParser::*)();

  // Called through a pointer, each parser keeps its own frame. Inlined into one, all of them would
  // be on the stack at every level of nesting.
  ElementParser FindElementParser() {
    if (tokens_.At("{")) return &GroupParser::ParseUnion;
    if (tokens_.Accept("OPTIONAL")) return &GroupParser::ParseOptional;
    if (tokens_.Accept("MINUS")) return &GroupParser::ParseMinus;
    if (tokens_.Accept("BIND")) return &GroupParser::ParseBind;
    if (tokens_.Accept("VALUES")) return &GroupParser::ParseInlineValues;
    if (tokens_.Accept("GRAPH")) return &GroupParser::ParseGraph;
    if (tokens_.Accept("SERVICE")) return &GroupParser::ParseService;
    return &GroupParser::FailAtUnknownElement;
  }

  // Filters do not divide a basic graph pattern.
  void ParseTriplesAndFilters() {
    if (!AtGraphNode(tokens_) && !tokens_.At("FILTER")) return;
    const uint32_t bgp_number = context_.bgp_count++;
    ParsedPattern bgp;
    ParseTriplesBlock(context_, bgp_number, bgp);
    while (tokens_.Accept("FILTER")) {
      filters_.push_back(ParseConstraint(context_));
      tokens_.Accept(".");
      ParseTriplesBlock(context_, bgp_number, bgp);
    }
    Join(context_, pattern_, std::move(bgp));
  }

  void ParseUnion() {
    ParsedPattern branches = ParseGroup(context_);
    while (tokens_.Accept("UNION")) {
      if (branches.tree.kind != Pattern::Kind::kUnion) {
        Wrap(context_, Pattern::Kind::kUnion, branches);
      }
      AddChild(context_, branches, ParseGroup(context_));
    }
    Join(context_, pattern_, std::move(branches));
  }

  void ParseOptional() {
    ParsedPattern optional;
    Conditions conditions = GroupParser(context_, optional).Parse();
    Wrap(context_, Pattern::Kind::kLeftJoin, pattern_);
    AddChild(context_, pattern_, std::move(optional));
    AddConditions(context_, pattern_, std::move(conditions));
  }

  void ParseMinus() {
    Wrap(context_, Pattern::Kind::kMinus, pattern_);
    AddChild(context_, pattern_, ParseGroupOutOfScope(context_));
  }

  void ParseBind() {
    tokens_.Expect("(");
    ParsedExpression expression = ParseExpression(context_);
    tokens_.Expect("AS");
    const size_t offset = tokens_.token().offset;
    const Variable variable = ParseVariable(context_);
    AssignVariable(context_, start_, variable, offset);
    Extend(context_, pattern_, variable, std::move(expression));
    tokens_.Expect(")");
  }

  void ParseInlineValues() { JoinValues(context_, pattern_, ParseValues(context_)); }

  void ParseGraph() {
    Node name = ParseVariableOrIri(context_);
    if (const auto* variable = std::get_if<Variable>(&name)) context_.scope.Bind(*variable);
    ParsedPattern graph = ParseGroup(context_);
    Wrap(context_, Pattern::Kind::kGraph, graph);
    graph.tree.name = std::move(name);
    Join(context_, pattern_, std::move(graph));
  }

  void ParseService() {
    const bool silent = tokens_.Accept("SILENT");
    Node name = ParseVariableOrIri(context_);
    const size_t begin = tokens_.token().offset;
    ParsedPattern service = ParseGroup(context_);
    if (tokens_.failed()) return;
    Wrap(context_, Pattern::Kind::kService, service);
    service.tree.name = std::move(name);
    service.tree.silent = silent;
    service.tree.service_query = WritePrologue(context_.prologue);
    service.tree.service_query.append("SELECT * WHERE ").append(tokens_.TextSince(begin));
    context_.Spend(Resource::kExpandedBytes, service.tree.service_query.size());
    Join(context_, pattern_, std::move(service));
  }

  void FailAtUnknownElement() {
    if (tokens_.At("SELECT")) {
      tokens_.Fail("a subquery needs braces of its own: { SELECT ... }");
    } else if (tokens_.At("UNION")) {
      tokens_.Fail("UNION needs a group in braces on each side");
    } else {
      tokens_.FailExpecting(R"(a pattern or "}")");
    }
  }

  Context& context_;
  TokenStream& tokens_;
  const Scope::Mark start_;
  ParsedPattern& pattern_;
  Conditions filters_;
};

}  // namespace

ParsedPattern ParseGroup(Context& context) {
  ParsedPattern pattern;
  Filter(context, pattern, GroupParser(context, pattern).Parse());
  return pattern;
}

ParsedPattern ParseGroupOutOfScope(Context& context) {
  const Scope::Mark start = context.scope.mark();
  ParsedPattern pattern = ParseGroup(context);
  context.scope.Forget(start);
  return pattern;
}

ParsedPattern ParseWhereClause(Context& context) {
  TokenStream& tokens = context.tokens;
  if (!tokens.Accept("WHERE") && !tokens.At("{")) tokens.FailExpecting(R"(WHERE or "{")");
  return ParseGroup(context);
}

}  // namespace atl::sparql
