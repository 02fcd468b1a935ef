#include "master/sparql/update.h"

#include <utility>

#include "common/base/status.h"
#include "master/sparql/completion.h"
#include "master/sparql/grammar/context.h"
#include "master/sparql/grammar/operators.h"
#include "master/sparql/grammar/patterns.h"
#include "master/sparql/grammar/quads.h"
#include "master/sparql/grammar/terms.h"
#include "master/sparql/limits.h"
#include "master/sparql/request.h"

namespace atl::sparql {
namespace {

// https://www.w3.org/TR/sparql11-query/#rUpdate
class UpdateParser {
 public:
  explicit UpdateParser(Context& context) : context_(context), tokens_(context.tokens) {}

  absl::StatusOr<Update> Parse() && {
    do {
      context_.BeginUnit(Unit::kOperation);
      ParsePrologue(context_);
      if (tokens_.At(TokenKind::kEnd)) break;
      context_.Spend(Resource::kOperations);
      update_.operations.push_back(ParseOperation());
    } while (tokens_.Accept(";"));
    if (!tokens_.At(TokenKind::kEnd)) tokens_.FailExpecting(R"(";" or the end of the update)");
    RETURN_IF_ERROR(tokens_.status());
    return std::move(update_);
  }

 private:
  Operation ParseOperation() {
    if (AcceptPair("INSERT", "DATA")) return ParseInsertData();
    if (AcceptPair("DELETE", "DATA")) return ParseDeleteData();
    if (AcceptPair("DELETE", "WHERE")) return ParseDeleteWhere();
    if (tokens_.At("WITH") || tokens_.At("DELETE") || tokens_.At("INSERT")) return ParseModify();
    if (tokens_.Accept("LOAD")) return ParseLoad();
    if (tokens_.Accept("CLEAR") || tokens_.Accept("DROP")) return ParseClear();
    if (tokens_.Accept("CREATE")) return ParseCreate();
    if (tokens_.Accept("ADD")) return ParseTransfer(Transfer::Kind::kAdd);
    if (tokens_.Accept("COPY")) return ParseTransfer(Transfer::Kind::kCopy);
    if (tokens_.Accept("MOVE")) return ParseTransfer(Transfer::Kind::kMove);
    for (std::string_view form : {"SELECT", "ASK", "CONSTRUCT", "DESCRIBE"}) {
      if (tokens_.At(form))
        tokens_.Fail(Cat(form, " begins a query, not an update: send it as a query"));
    }
    tokens_.FailExpecting("INSERT, DELETE, WITH, LOAD, CLEAR, DROP, CREATE, ADD, COPY or MOVE");
    return {};
  }

  bool AcceptPair(std::string_view first, std::string_view second) {
    if (!tokens_.At(first) || !tokens_.PeekNext().Is(second)) return false;
    tokens_.Advance();
    tokens_.Advance();
    return true;
  }

  InsertData ParseInsertData() {
    data_blanks_.closed = data_blanks_.count;
    return {ParseData("INSERT DATA", &data_blanks_)};
  }

  DeleteData ParseDeleteData() { return {ParseData("DELETE DATA", nullptr)}; }

  std::vector<QuadView> ParseData(std::string_view name, TemplateBlanks* blanks) {
    context_.BeginUnit(Unit::kData);
    return ParseQuadData(context_, {.name = name, .is_data = true, .blanks = blanks}, update_.text);
  }

  Modify ParseDeleteWhere() {
    context_.scope = Scope();
    Modify modify;
    ParsedPattern pattern = ParseDeleteWhereQuads(context_, modify.deleted);
    SelectFirstVariables(context_.scope.size(), std::move(pattern), modify.where);
    return modify;
  }

  Modify ParseModify() {
    context_.scope = Scope();
    Modify modify;
    std::optional<Node> with;
    if (tokens_.Accept("WITH")) with = IriTerm(ParseIri(context_));
    ParseTemplates(with, modify);
    const size_t template_variables = context_.scope.size();

    while (tokens_.Accept("USING")) ParseDatasetClause(context_, modify.where.dataset);
    if (with && !modify.where.dataset) {
      modify.where.dataset = {.default_graphs = {std::get<Term>(*with).value}, .all_named = true};
    }
    if (tokens_.At("FROM")) tokens_.Fail("an update chooses its graphs with USING, not FROM");
    if (!tokens_.Accept("WHERE")) {
      tokens_.FailExpecting("WHERE (only INSERT DATA and DELETE DATA go without)");
    }
    SelectFirstVariables(template_variables, ParseGroup(context_), modify.where);
    return modify;
  }

  void ParseTemplates(const std::optional<Node>& with, Modify& modify) {
    if (!tokens_.At("DELETE") && !tokens_.At("INSERT")) tokens_.FailExpecting("DELETE or INSERT");
    if (with && (tokens_.PeekNext().Is("DATA") || tokens_.PeekNext().Is("WHERE"))) {
      tokens_.Fail(
          "WITH needs a template and a WHERE; or leave it out, and use GRAPH in the braces");
    }
    if (tokens_.Accept("DELETE")) {
      modify.deleted = ParseQuadTemplate(context_, {.name = "a DELETE template"}, with);
    }
    if (tokens_.Accept("INSERT")) {
      TemplateBlanks blanks;
      modify.inserted = ParseQuadTemplate(context_, {.blanks = &blanks}, with);
    }
  }

  // The templates come first in the text, so their variables have the first `count` numbers.
  void SelectFirstVariables(size_t count, ParsedPattern&& pattern, Query& where) {
    for (size_t number = 0; number < count; ++number) {
      const auto variable = static_cast<Variable>(number);
      if (context_.scope.BoundSince(Scope::Mark(), variable)) where.selected.push_back(variable);
    }
    Wrap(context_, Pattern::Kind::kProject, pattern);
    pattern.tree.variables = where.selected;
    where.pattern = std::move(pattern.tree);
    if (!tokens_.failed()) CompleteQuery(context_, where);
  }

  Load ParseLoad() {
    Load load;
    load.silent = tokens_.Accept("SILENT");
    load.source = ParseIri(context_);
    if (tokens_.Accept("INTO")) load.graph = ParseGraphReference();
    return load;
  }

  Clear ParseClear() {
    tokens_.Accept("SILENT");
    if (tokens_.Accept("ALL")) return {{.kind = GraphSet::Kind::kAll}};
    if (tokens_.Accept("DEFAULT")) return {{.kind = GraphSet::Kind::kDefault}};
    if (tokens_.Accept("NAMED")) return {{.kind = GraphSet::Kind::kAllNamed}};
    if (!tokens_.At("GRAPH")) tokens_.FailExpecting("GRAPH <...>, DEFAULT, NAMED or ALL");
    return {GraphSet::Only(ParseGraphReference())};
  }

  Create ParseCreate() {
    const bool silent = tokens_.Accept("SILENT");
    return {.graph = ParseGraphReference(), .silent = silent};
  }

  Transfer ParseTransfer(Transfer::Kind kind) {
    Transfer transfer{.kind = kind, .silent = tokens_.Accept("SILENT")};
    transfer.from = ParseGraphOrDefault();
    tokens_.Expect("TO");
    transfer.to = ParseGraphOrDefault();
    return transfer;
  }

  std::string ParseGraphReference() {
    tokens_.Expect("GRAPH");
    return ParseIri(context_);
  }

  std::string ParseGraphOrDefault() {
    if (tokens_.Accept("DEFAULT")) return {};
    if (!tokens_.Accept("GRAPH") && !AtIri(tokens_)) tokens_.FailExpecting("an IRI or DEFAULT");
    return ParseIri(context_);
  }

  Context& context_;
  TokenStream& tokens_;
  Update update_;
  TemplateBlanks data_blanks_;
};

absl::StatusOr<Update> ParseUpdateUnit(Context& context) { return UpdateParser(context).Parse(); }

}  // namespace

absl::StatusOr<Update> ParseUpdate(std::string_view text, std::string_view base) {
  return ParseRequest(text, base, "update", kMaxUpdateBytes, ParseUpdateUnit);
}

}  // namespace atl::sparql
