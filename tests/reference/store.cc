#include "tests/reference/store.h"

#include <atomic>
#include <utility>

#include "common/base/status.h"

namespace atl::reference {

absl::Status Store::Load(const test::Upload& upload) {
  // Shared by all stores, whose blank nodes meet through SERVICE.
  static std::atomic<size_t> documents_read = 0;
  for (const test::TextDocument& document : upload.documents) {
    const size_t scope = documents_read++;
    ASSIGN_OR_RETURN(std::vector<test::Statement> parsed, test::ParseStatements(document));
    for (test::Statement& statement : parsed) {
      if (Term& graph = statement[3]; graph.kind == TermKind::kUnbound && !upload.graph.empty()) {
        graph = Term(TermView::Iri(upload.graph));
      }
      std::string line;
      for (Term& term : statement) {
        if (term.kind == TermKind::kBlank) term.value = Cat("d", scope, "_", term.value);
        line += ToNTriples(term.view()) + " ";
      }
      if (lines_.insert(line).second) statements_.push_back(std::move(statement));
    }
  }
  return absl::OkStatus();
}

}  // namespace atl::reference
