#include "tests/reference/store.h"

#include <algorithm>
#include <atomic>
#include <iterator>
#include <tuple>
#include <utility>

#include "absl/strings/ascii.h"
#include "common/base/status.h"

namespace atl::reference {
namespace {

using test::Statement;

bool Precedes(const Term& left, const Term& right) {
  const auto key = [](const Term& term) {
    return std::make_tuple(term.kind, std::cref(term.value), std::cref(term.datatype),
                           absl::AsciiStrToLower(term.language));
  };
  return key(left) < key(right);
}

bool Includes(const GraphSet& graphs, const Term& graph) {
  if (graphs.kind == GraphSet::Kind::kAll) return true;
  if (graphs.kind == GraphSet::Kind::kAllNamed) return graph.kind != TermKind::kUnbound;
  return graph.kind != TermKind::kBlank && graph.value == graphs.iri;
}

absl::StatusOr<std::vector<Statement>> Read(const test::Upload& upload) {
  std::vector<Statement> statements;
  for (const test::TextDocument& document : upload.documents) {
    const std::string scope = NewBlankScope();
    ASSIGN_OR_RETURN(std::vector<Statement> parsed, test::ParseStatements(document));
    for (Statement& statement : parsed) {
      if (Term& graph = statement[3]; graph.kind == TermKind::kUnbound && !upload.graph.empty()) {
        graph = Term(TermView::Iri(upload.graph));
      }
      for (Term& term : statement) {
        if (term.kind == TermKind::kBlank) term.value.insert(0, scope);
      }
      statements.push_back(std::move(statement));
    }
  }
  return statements;
}

}  // namespace

std::string NewBlankScope() {
  // Shared by all stores, whose blank nodes meet through SERVICE.
  static std::atomic<size_t> scopes = 0;
  return Cat("scope", scopes++, "_");
}

bool Store::Order::operator()(const Statement& left, const Statement& right) const {
  return std::ranges::lexicographical_compare(left, right, Precedes);
}

absl::StatusOr<LoadSummary> Store::Load(const test::Upload& upload) {
  using Existing = LoadRequest::Existing;
  if (upload.existing == Existing::kRefuse && !statements_.empty()) {
    return absl::FailedPreconditionError("the store is not empty");
  }
  ASSIGN_OR_RETURN(const std::vector<Statement> statements, Read(upload));
  LoadSummary summary{.statements = statements.size()};
  if (upload.existing == Existing::kReplaceAll) summary.removed = Remove(StatementsOf({}));
  if (upload.existing == Existing::kReplaceGraph) {
    summary.removed = Remove(StatementsOf(GraphSet::Only(upload.graph)));
  }
  summary.added = Add(statements);
  summary.triples = statements_.size();
  return summary;
}

size_t Store::Add(const std::vector<Statement>& statements) {
  const size_t before = statements_.size();
  statements_.insert(statements.begin(), statements.end());
  return statements_.size() - before;
}

size_t Store::Remove(const std::vector<Statement>& statements) {
  size_t removed = 0;
  for (const Statement& statement : statements) removed += statements_.erase(statement);
  return removed;
}

std::vector<Statement> Store::StatementsOf(const GraphSet& graphs) const {
  std::vector<Statement> statements;
  std::ranges::copy_if(statements_, std::back_inserter(statements),
                       [&](const Statement& statement) { return Includes(graphs, statement[3]); });
  return statements;
}

test::Answer Store::Dump(const GraphSet& graphs) const {
  test::Answer answer{.kind = ResultKind::kDataset, .rows = StatementsOf(graphs)};
  if (!graphs.is_one_graph()) return answer;
  answer.kind = ResultKind::kGraph;
  for (test::Row& row : answer.rows) row.pop_back();
  return answer;
}

}  // namespace atl::reference
