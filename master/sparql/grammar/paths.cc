#include "master/sparql/grammar/paths.h"

#include <utility>

#include "common/rdf/vocabulary.h"
#include "master/sparql/grammar/terms.h"

namespace atl::sparql {
namespace {

void AddChild(Context& context, ParsedPath& parent, ParsedPath&& child) {
  context.PlaceAbove(parent.depth, child.depth);
  parent.tree.children.push_back(std::move(child.tree));
}

void Wrap(Context& context, Path::Kind kind, ParsedPath& path) {
  context.Spend(Resource::kOperands);
  AddChild(context, path, std::exchange(path, {.tree = {.kind = kind}}));
}

ParsedPath ParseNegatedSet(Context& context) {
  TokenStream& tokens = context.tokens;
  ParsedPath forward{.tree = {.kind = Path::Kind::kNegatedSet}};
  ParsedPath backward = forward;
  const bool bracketed = tokens.Accept("(");
  if (bracketed && tokens.Accept(")")) return forward;
  do {
    ParsedPath& side = tokens.Accept("^") ? backward : forward;
    side.tree.iris.push_back(ParseLink(context));
    context.Spend(Resource::kOperands);
  } while (bracketed && tokens.Accept("|"));
  if (bracketed) tokens.Expect(")");

  if (backward.tree.iris.empty()) return forward;
  Wrap(context, Path::Kind::kInverse, backward);
  if (forward.tree.iris.empty()) return backward;
  Wrap(context, Path::Kind::kAlternative, forward);
  AddChild(context, forward, std::move(backward));
  return forward;
}

ParsedPath ParsePrimary(Context& context) {
  TokenStream& tokens = context.tokens;
  context.Spend(Resource::kOperands);
  if (tokens.Accept("!")) return ParseNegatedSet(context);
  ParsedPath path;
  if (tokens.Accept("(")) {
    const Nesting nesting(context);
    path = ParsePath(context);
    tokens.Expect(")");
  } else {
    path.tree.iris.push_back(ParseLink(context));
  }
  return path;
}

ParsedPath ParseStep(Context& context) {
  TokenStream& tokens = context.tokens;
  const bool inverse = tokens.Accept("^");
  ParsedPath path = ParsePrimary(context);
  if (tokens.Accept("?")) {
    Wrap(context, Path::Kind::kZeroOrOne, path);
  } else if (tokens.Accept("*")) {
    Wrap(context, Path::Kind::kZeroOrMore, path);
  } else if (tokens.Accept("+")) {
    Wrap(context, Path::Kind::kOneOrMore, path);
  }
  if (inverse) Wrap(context, Path::Kind::kInverse, path);
  return path;
}

ParsedPath ParseList(Context& context, Path::Kind kind, std::string_view separator,
                     ParsedPath (&parse_member)(Context&)) {
  ParsedPath path = parse_member(context);
  if (context.tokens.At(separator) && path.tree.kind != kind) Wrap(context, kind, path);
  while (context.tokens.Accept(separator)) AddChild(context, path, parse_member(context));
  return path;
}

ParsedPath ParseSequence(Context& context) {
  return ParseList(context, Path::Kind::kSequence, "/", ParseStep);
}

}  // namespace

bool AtLink(const TokenStream& tokens) { return AtIri(tokens) || tokens.token().text == "a"; }

std::string ParseLink(Context& context) {
  if (context.tokens.token().text != "a") return ParseIri(context);
  context.tokens.Advance();
  return std::string(rdf::kType);
}

bool IsPathPrefix(const Token& token) { return token.Is("^") || token.Is("!") || token.Is("("); }

bool IsPathSuffix(const Token& token) {
  return token.Is("/") || token.Is("|") || token.Is("*") || token.Is("+") || token.Is("?");
}

ParsedPath ParsePath(Context& context) {
  return ParseList(context, Path::Kind::kAlternative, "|", ParseSequence);
}

}  // namespace atl::sparql
