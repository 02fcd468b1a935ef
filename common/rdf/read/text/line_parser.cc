#include "common/rdf/read/text/line_parser.h"

#include <utility>

#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/read/faults.h"

namespace atl {
namespace {

bool IsTurtleOnly(std::string_view text) {
  constexpr std::string_view kPunctuation = ";,[('";
  if (text.empty()) return false;
  const std::string_view keyword = KeywordAt(text);
  const std::string_view past_prefix = text.substr(PrefixLength(text));
  return kPunctuation.find(text[0]) != std::string_view::npos ||
         DirectiveAt(text).kind != DirectiveKind::kNone || keyword == "a" || keyword == "true" ||
         keyword == "false" || (past_prefix.starts_with(':') && !past_prefix.starts_with("://"));
}

}  // namespace

ChunkResult LineParser::Parse(const Chunk& chunk) {
  lexer_.Reset(chunk.text);
  for (bool more = lexer_.SkipToStatement(); more;) {
    const size_t start = lexer_.offset();
    if (!ParseStatement(batch_.Append())) [[unlikely]] {
      if (!skips_) return std::move(lexer_.fault());
      RETURN_IF_ERROR(SkipLine(start));
    }
    more = lexer_.SkipToStatement();
    if (batch_.full() || !more) {
      RETURN_IF_ERROR(batch_.Flush());
      batch_.Recycle([](auto /*move*/) {});
    }
  }
  return std::nullopt;
}

absl::Status LineParser::SkipLine(size_t start) {
  batch_.Truncate(batch_.size() - 1);
  const std::string_view rest = lexer_.rest();
  lexer_.Skip(FindLineEnd(rest.begin(), rest.end()) - rest.begin());
  return sink_.Skip(lexer_.text().substr(start, lexer_.offset() - start),
                    *std::move(lexer_.fault()));
}

inline bool LineParser::ParseIri(std::string_view role, TermView& term) {
  if (lexer_.Peek() != '<') return Expected(role);
  term = TermView::Iri({});
  if (!lexer_.ReadIri(base_, term.value)) return false;
  lexer_.SkipBlanks();
  return true;
}

inline bool LineParser::ParseResource(std::string_view role, TermView& term) {
  if (lexer_.Peek() != '_') return ParseIri(role, term);
  if (!lexer_.ReadBlankNode(term)) return false;
  lexer_.SkipBlanks();
  return true;
}

bool LineParser::ParseStatement(QuadView& quad) {
  if (!ParseResource("a subject", quad.subject) || !ParseIri("a predicate", quad.predicate)) {
    return false;
  }
  const bool parsed =
      lexer_.Peek() == '"' ? ParseLiteral(quad.object) : ParseResource("an object", quad.object);
  return parsed && ParseEnd(quad.graph);
}

bool LineParser::ParseLiteral(TermView& term) {
  term = TermView::String({});
  if (!lexer_.ReadShortString(term.value)) return false;
  if (term.value.empty() && lexer_.Peek() == '"') {
    return lexer_.Fail(Cat("a string in triple quotes: ", LooksLike(RdfFormat::kTurtle)));
  }
  lexer_.SkipBlanks();
  if (lexer_.Peek() == '@') {
    if (!lexer_.ReadLanguage(term.language)) return false;
    lexer_.SkipBlanks();
  } else if (lexer_.rest().starts_with("^^")) {
    lexer_.Skip(2);
    lexer_.SkipBlanks();
    TermView datatype;
    if (!ParseIri("a datatype", datatype)) return false;
    term = TermView::Typed(term.value, datatype.value);
  }
  return true;
}

bool LineParser::ParseEnd(TermView& graph) {
  graph = {};
  if (lexer_.Peek() == '<' || lexer_.Peek() == '_') {
    if (!dialect_.graph_labels) return lexer_.Expected("\".\"", LooksLike(RdfFormat::kNQuads));
    if (!ParseResource("a graph", graph)) return false;
  }
  if (!lexer_.Take('.')) return Expected("\".\"");
  if (lexer_.Take('\n')) return true;
  lexer_.SkipBlanks();
  lexer_.SkipComment();
  return lexer_.Take('\n') || lexer_.Take('\r') || lexer_.AtEnd() ||
         lexer_.Expected("the end of the line");
}

bool LineParser::Expected(std::string_view what) {
  const std::string_view text = lexer_.rest();
  if (text.starts_with('{') || KeywordAt(text) == "GRAPH") {
    return lexer_.Expected(what, LooksLike(RdfFormat::kTriG));
  }
  const bool turtle = IsTurtleOnly(text) || (what == "an object" && ScanNumber(text).size != 0);
  return lexer_.Expected(what, turtle ? LooksLike(RdfFormat::kTurtle) : "");
}

}  // namespace atl
