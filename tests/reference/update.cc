#include "master/sparql/update.h"

#include <algorithm>
#include <optional>
#include <set>
#include <utility>
#include <variant>

#include "common/base/status.h"
#include "tests/reference/reference.h"

namespace atl::reference {
namespace {

using test::Statement;

bool IsResource(const Term& term) {
  return term.kind == TermKind::kIri || term.kind == TermKind::kBlank;
}

Term InScope(std::string_view scope, Term term) {
  if (term.kind == TermKind::kBlank) term.value.insert(0, scope);
  return term;
}

// The statements that a template gives for each solution of `where`.
std::vector<Statement> Instantiate(const std::vector<sparql::QuadPattern>& quads,
                                   const sparql::Query& where,
                                   const std::vector<test::Row>& solutions) {
  std::vector<Statement> statements;
  for (const test::Row& solution : solutions) {
    const std::string scope = NewBlankScope();
    const auto instance = [&](const sparql::Node& node) {
      if (const Term* term = std::get_if<Term>(&node)) return InScope(scope, *term);
      const size_t column =
          std::ranges::find(where.selected, std::get<Variable>(node)) - where.selected.begin();
      return column < solution.size() ? solution[column] : Term();
    };
    for (const auto& [triple, graph] : quads) {
      Statement statement = {instance(triple.subject), instance(triple.predicate),
                             instance(triple.object), graph ? instance(*graph) : Term()};
      if (IsResource(statement[0]) && statement[1].kind == TermKind::kIri &&
          statement[2].kind != TermKind::kUnbound && (!graph || IsResource(statement[3]))) {
        statements.push_back(std::move(statement));
      }
    }
  }
  return statements;
}

// Runs the operations of one request, one after another.
class Transaction {
 public:
  Transaction(Store& store, const Options& options) : store_(store), options_(options) {}

  absl::StatusOr<UpdateSummary> Run(const sparql::Update& update) && {
    for (const sparql::Operation& operation : update.operations) {
      RETURN_IF_ERROR(std::visit([&](const auto& held) { return Apply(held); }, operation));
    }
    summary_.triples = store_.statements().size();
    return summary_;
  }

 private:
  absl::Status Apply(const sparql::InsertData& data) { return Change({}, Statements(data.quads)); }
  absl::Status Apply(const sparql::DeleteData& data) { return Change(Statements(data.quads), {}); }

  absl::Status Apply(const sparql::Modify& modify) {
    ASSIGN_OR_RETURN(test::Expectation result, Evaluate(store_, modify.where, options_));
    std::vector<test::Row>& solutions = result.answer.rows;
    RenameComputedBlanks(solutions);
    return Change(Instantiate(modify.deleted, modify.where, solutions),
                  Instantiate(modify.inserted, modify.where, solutions));
  }

  static absl::Status Apply(const sparql::Load& load) {
    return load.silent ? absl::OkStatus() : absl::PermissionDeniedError("LOAD has no source");
  }

  absl::Status Apply(const sparql::Clear& clear) {
    const std::vector<Statement> statements = store_.StatementsOf(clear.graphs);
    if (clear.graphs.kind == GraphSet::Kind::kOneNamed) known_graphs_.insert(clear.graphs.iri);
    return Change(statements, {});
  }

  absl::Status Apply(const sparql::Create& create) {
    known_graphs_.insert(create.graph);
    if (create.silent || Graph(create.graph).empty()) return absl::OkStatus();
    return absl::FailedPreconditionError("the graph exists");
  }

  absl::Status Apply(const sparql::Transfer& transfer) {
    using Kind = sparql::Transfer::Kind;
    if (transfer.from == transfer.to) return absl::OkStatus();
    const std::vector<Statement> source = Graph(transfer.from);
    if (source.empty() && !transfer.from.empty() && !known_graphs_.contains(transfer.from)) {
      if (transfer.silent || transfer.kind == Kind::kAdd) return absl::OkStatus();
      return absl::FailedPreconditionError("the graph does not exist");
    }
    std::vector<Statement> removed;
    if (transfer.kind != Kind::kAdd) removed = Graph(transfer.to);
    if (transfer.kind == Kind::kMove) removed.insert(removed.end(), source.begin(), source.end());
    std::vector<Statement> added = source;
    for (Statement& statement : added) {
      statement[3] = transfer.to.empty() ? Term() : Term(TermView::Iri(transfer.to));
    }
    return Change(removed, added);
  }

  absl::Status Change(const std::vector<Statement>& removed, const std::vector<Statement>& added) {
    summary_.removed += store_.Remove(removed);
    summary_.added += store_.Add(added);
    return absl::OkStatus();
  }

  std::vector<Statement> Graph(const std::string& iri) const {
    return store_.StatementsOf(GraphSet::Only(iri));
  }

  std::vector<Statement> Statements(const std::vector<QuadView>& quads) const {
    std::vector<Statement> statements;
    for (const auto& [subject, predicate, object, graph] : quads) {
      statements.push_back({InScope(data_scope_, Term(subject)), Term(predicate),
                            InScope(data_scope_, Term(object)), Term(graph)});
    }
    return statements;
  }

  // BNODE's labels are new only within one evaluation.
  void RenameComputedBlanks(std::vector<test::Row>& solutions) const {
    std::set<std::string_view> stored;
    for (const Statement& statement : store_.statements()) {
      for (const Term& term : statement) {
        if (term.kind == TermKind::kBlank) stored.insert(term.value);
      }
    }
    const std::string scope = NewBlankScope();
    for (test::Row& solution : solutions) {
      for (Term& term : solution) {
        if (!stored.contains(term.value)) term = InScope(scope, term);
      }
    }
  }

  Store& store_;
  const Options& options_;
  const std::string data_scope_ = NewBlankScope();
  std::set<std::string> known_graphs_;  // Created or cleared, and so there even if empty.
  UpdateSummary summary_;
};

absl::Status UseRequestsDataset(const UpdateRequest& request, sparql::Update& update) {
  if (request.default_graphs.empty() && request.named_graphs.empty()) return absl::OkStatus();
  for (sparql::Operation& operation : update.operations) {
    auto* modify = std::get_if<sparql::Modify>(&operation);
    if (modify == nullptr) continue;
    if (modify->where.dataset) return absl::InvalidArgumentError("the dataset is given twice");
    modify->where.dataset = {request.default_graphs, request.named_graphs};
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<UpdateSummary> Update(Store& store, const UpdateRequest& request,
                                     const Options& options) {
  ASSIGN_OR_RETURN(sparql::Update update, sparql::ParseUpdate(request.text, request.base));
  RETURN_IF_ERROR(UseRequestsDataset(request, update));
  Store changed = store;
  ASSIGN_OR_RETURN(const UpdateSummary summary, Transaction(changed, options).Run(update));
  store = std::move(changed);
  return summary;
}

}  // namespace atl::reference
