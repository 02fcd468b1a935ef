#include "master/sparql/grammar/triples.h"

#include <string>
#include <utility>

#include "common/base/status.h"
#include "common/rdf/read/characters.h"
#include "common/rdf/vocabulary.h"
#include "master/sparql/grammar/paths.h"
#include "master/sparql/grammar/terms.h"
#include "master/sparql/text/hints.h"

namespace atl::sparql {
namespace {

void SpendOnCopy(Context& context, const Path& path) {
  context.Spend(Resource::kOperands, 1 + path.iris.size());
  for (const std::string& iri : path.iris) context.Spend(Resource::kExpandedBytes, iri.size());
  for (const Path& child : path.children) SpendOnCopy(context, child);
}

bool AtVerb(const TokenStream& tokens) {
  return tokens.At(TokenKind::kVariable) || AtLink(tokens) || IsPathPrefix(tokens.token());
}

// Writes out the abbreviations of https://www.w3.org/TR/sparql11-query/#QSynTriples as triples.
class TriplesParser {
 public:
  TriplesParser(Context& context, uint32_t bgp_number, ParsedPattern& bgp)
      : context_(context), tokens_(context.tokens), bgp_number_(bgp_number), bgp_(&bgp) {}
  TriplesParser(Context& context, const TemplateRules& rules, const TripleHandler& handler)
      : context_(context), tokens_(context.tokens), rules_(&rules), handler_(&handler) {}

  void ParseBlock() {
    while (AtGraphNode(tokens_)) {
      if (in_data() && AtLiteral(tokens_)) tokens_.Fail("a literal cannot be a subject in RDF");
      const size_t count_before = count_;
      const Node subject = ParseNode();
      const bool stands_alone = count_ != count_before;  // As "[ :p :o ]" and "(1 2)" can.
      if (!stands_alone || AtVerb(tokens_)) ParsePropertyList(subject);
      if (tokens_.Accept(".")) continue;
      if (AtGraphNode(tokens_)) tokens_.FailExpecting(R"(".", ";", "," or "}")");
      return;
    }
  }

 private:
  bool in_template() const { return rules_ != nullptr; }
  bool in_data() const { return in_template() && rules_->is_data; }

  void ParsePropertyList(const Node& subject) {
    bool more = true;
    while (more) {
      if (AtPath()) {
        ParsePathAndObjects(subject);
      } else {
        const Node predicate = ParsePredicate();
        do {
          AddTriple(subject, predicate, ParseNode());
        } while (tokens_.Accept(","));
      }
      more = false;
      while (tokens_.Accept(";")) more = AtVerb(tokens_);
    }
  }

  bool AtPath() {
    return IsPathPrefix(tokens_.token()) || (AtLink(tokens_) && IsPathSuffix(tokens_.PeekNext()));
  }

  void ParsePathAndObjects(const Node& subject) {
    if (in_template()) {
      tokens_.Fail(Cat(rules_->name, " cannot hold a property path"));
      return;
    }
    const ParsedPath path = ParsePath(context_);
    context_.PlaceAbove(bgp_->depth, path.depth);
    do {
      AddPath(subject, path.tree, ParseNode());
    } while (tokens_.Accept(","));
  }

  Node ParsePredicate() {
    if (tokens_.At(TokenKind::kVariable)) return ParseBoundVariable();
    if (!AtLink(tokens_)) tokens_.FailExpecting("a predicate");
    return IriTerm(ParseLink(context_));
  }

  Node ParseNode() {
    if (in_template() && rules_->blanks == nullptr) RefuseBlankNode();
    if (tokens_.Accept("[")) return ParseBlankNodePropertyList();
    if (tokens_.Accept("(")) return ParseCollection();
    return ParseVariableOrTerm();
  }

  // After the failure no token is left that could make one.
  void RefuseBlankNode() {
    const bool at_list = tokens_.At("(") && !tokens_.PeekNext().Is(")");
    if (!at_list && !tokens_.At("[") && !tokens_.At(TokenKind::kBlankLabel)) return;
    tokens_.Fail(Cat(rules_->name, " cannot hold a blank node", at_list ? ", as a list does" : "",
                     "; match it with a variable", in_data() ? ", in DELETE WHERE" : ""));
  }

  Node ParseVariableOrTerm() {
    if (tokens_.At(TokenKind::kVariable)) return ParseBoundVariable();
    if (tokens_.At(TokenKind::kBlankLabel)) return ParseLabelledBlank();
    if (AtLiteral(tokens_)) return ParseLiteral(context_);
    if (!AtIri(tokens_)) tokens_.FailExpecting("an object");
    return IriTerm(ParseIri(context_));
  }

  Variable ParseBoundVariable() {
    if (in_data()) tokens_.Fail(ExplainVariableInData(rules_->name));
    const Variable variable = ParseVariable(context_);
    if (!in_template()) context_.scope.Bind(variable);
    return variable;
  }

  Node ParseBlankNodePropertyList() {
    const Nesting nesting(context_);
    Node node = NewBlank();
    if (!tokens_.At("]")) ParsePropertyList(node);
    tokens_.Expect("]");
    return node;
  }

  Node ParseCollection() {
    const Nesting nesting(context_);
    Node head = ParseCollectionEndOrCell();
    for (Node cell = head; !IsNil(cell);) {
      AddListTriple(cell, rdf::kFirst, ParseNode());
      Node rest = ParseCollectionEndOrCell();
      AddListTriple(cell, rdf::kRest, rest);
      cell = std::move(rest);
    }
    return head;
  }

  Node ParseCollectionEndOrCell() {
    if (AtGraphNode(tokens_)) return NewBlank();
    tokens_.Expect(")");
    return Term(TermView::Iri(rdf::kNil));
  }

  static bool IsNil(const Node& cell) {
    const Term* term = std::get_if<Term>(&cell);
    return term != nullptr && term->kind == TermKind::kIri;
  }

  Node ParseLabelledBlank() {
    const Token token = tokens_.Take();
    if (in_template()) {
      TemplateBlanks& blanks = *rules_->blanks;
      const auto [place, is_new] = blanks.numbers.try_emplace(token.text, blanks.count);
      if (place->second < blanks.closed) FailAtReusedLabel(token, true);
      return is_new ? NewBlank() : TemplateBlank(place->second);
    }
    const auto [place, is_new] = context_.blank_labels.try_emplace(token.text);
    if (is_new) place->second = {context_.NewHiddenVariable(), bgp_number_};
    const BlankLabel& label = place->second;
    if (label.bgp != bgp_number_) FailAtReusedLabel(token, label.bgp < context_.first_bgp_of_unit);
    return label.variable;
  }

  void FailAtReusedLabel(const Token& token, bool in_earlier_operation) {
    tokens_.FailAt(token.offset,
                   Cat("blank node ", QuoteForMessage(token.text), " is already used in ",
                       in_earlier_operation
                           ? "an earlier operation; give it another label, or make the two one"
                           : "another basic graph pattern; use a variable to join the two"));
  }

  Node NewBlank() {
    if (in_template()) return TemplateBlank(rules_->blanks->count++);
    return context_.NewHiddenVariable();
  }

  static Node TemplateBlank(size_t number) { return Term(TermView::Blank(Cat("b", number))); }

  // https://www.w3.org/TR/sparql11-query/#sparqlTranslatePathPatterns
  void AddPath(const Node& subject, const Path& path, const Node& object) {
    if (tokens_.failed()) return;
    switch (path.kind) {
      case Path::Kind::kLink:
        AddTriple(subject, IriTerm(path.iris.front()), Node(object));
        return;
      case Path::Kind::kInverse:
        context_.Spend(Resource::kOperands);
        AddPath(object, path.children.front(), subject);
        return;
      case Path::Kind::kSequence:
        AddSequence(subject, path.children, object);
        return;
      default:
        Count(TextBytes(subject) + TextBytes(object));
        SpendOnCopy(context_, path);
        bgp_->tree.paths.push_back({subject, path, object});
    }
  }

  void AddSequence(const Node& subject, std::span<const Path> steps, const Node& object) {
    Node from = subject;
    for (const Path& step : steps.first(steps.size() - 1)) {
      const Node to = context_.NewHiddenVariable();
      AddPath(from, step, to);
      from = to;
    }
    AddPath(from, steps.back(), object);
  }

  void AddListTriple(const Node& cell, std::string_view predicate, Node object) {
    AddTriple(cell, Term(TermView::Iri(predicate)), std::move(object));
  }

  void AddTriple(const Node& subject, const Node& predicate, Node&& object) {
    constexpr size_t kUsualTriples = 8;
    Count(TextBytes(subject) + TextBytes(predicate) + TextBytes(object));
    if (in_template()) {
      if (!tokens_.failed()) (*handler_)(subject, predicate, std::move(object));
      return;
    }
    std::vector<TriplePattern>& triples = bgp_->tree.triples;
    if (triples.empty() && !tokens_.At("}")) triples.reserve(kUsualTriples);
    triples.push_back({subject, predicate, std::move(object)});
  }

  void Count(size_t text_bytes) {
    ++count_;
    context_.Spend(in_data() ? Resource::kDataStatements : Resource::kTriplePatterns);
    context_.Spend(Resource::kExpandedBytes, text_bytes);
  }

  Context& context_;
  TokenStream& tokens_;
  size_t count_ = 0;

  // For a pattern.
  const uint32_t bgp_number_ = 0;
  ParsedPattern* const bgp_ = nullptr;

  // For a template.
  const TemplateRules* const rules_ = nullptr;
  const TripleHandler* const handler_ = nullptr;
};

}  // namespace

size_t TextBytes(const Node& node) {
  const Term* term = std::get_if<Term>(&node);
  return term == nullptr ? 0 : term->value.size() + term->datatype.size() + term->language.size();
}

bool AtGraphNode(const TokenStream& tokens) {
  return tokens.At(TokenKind::kVariable) || AtIri(tokens) || tokens.At(TokenKind::kBlankLabel) ||
         tokens.At("[") || tokens.At("(") || AtLiteral(tokens);
}

void ParseTriplesBlock(Context& context, uint32_t bgp_number, ParsedPattern& bgp) {
  TriplesParser(context, bgp_number, bgp).ParseBlock();
}

void ParseTemplateBlock(Context& context, const TemplateRules& rules,
                        const TripleHandler& handler) {
  TriplesParser(context, rules, handler).ParseBlock();
}

std::vector<TriplePattern> ParseTemplateBlock(Context& context, const TemplateRules& rules) {
  std::vector<TriplePattern> triples;
  ParseTemplateBlock(context, rules,
                     [&](const Node& subject, const Node& predicate, Node&& object) {
                       triples.push_back({subject, predicate, std::move(object)});
                     });
  return triples;
}

std::vector<TriplePattern> ParseTemplate(Context& context) {
  TemplateBlanks blanks;
  context.tokens.Expect("{");
  std::vector<TriplePattern> triples = ParseTemplateBlock(context, {.blanks = &blanks});
  if (!context.tokens.Accept("}")) context.tokens.FailExpecting(R"(a triple or "}")");
  return triples;
}

ParsedPattern TemplateToPattern(Context& context, std::span<const TriplePattern> triples) {
  absl::flat_hash_map<std::string_view, Variable> blanks;
  const auto convert = [&](const Node& node) -> Node {
    const Term* term = std::get_if<Term>(&node);
    if (term == nullptr) context.scope.Bind(std::get<Variable>(node));
    if (term == nullptr || term->kind != TermKind::kBlank) return node;
    const auto [place, is_new] = blanks.try_emplace(term->value);
    if (is_new) place->second = context.NewHiddenVariable();
    return place->second;
  };
  ParsedPattern bgp;
  for (const TriplePattern& triple : triples) {
    bgp.tree.triples.push_back(
        {convert(triple.subject), convert(triple.predicate), convert(triple.object)});
  }
  return bgp;
}

}  // namespace atl::sparql
